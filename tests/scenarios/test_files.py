import base64
import json
import random
import tracemalloc
import zlib
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epidash import InputError
from epidash.scenarios.files import (
    LINK_PREFIX,
    VERSION,
    link_fragment,
    read_link,
    read_scenario,
    scenario_file,
    scenario_kinds,
)
from epidash.scenarios.model import ModelScenario
from epidash.views.model.view import model_view
from epidash.web.tabs import all_tabs, state_showing

# Samples stand for files that users have saved: add new ones, never change one.
SAMPLES = Path(__file__).parent / "samples"
FIRST_VERSIONS = {"overview": 2, "plan": 2}
MODEL = SAMPLES / "v1-model.json"


def packed(content):
    return LINK_PREFIX + base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


@pytest.mark.parametrize(
    ("version", "kind"),
    [
        (version, kind)
        for kind in scenario_kinds()
        for version in range(FIRST_VERSIONS.get(kind, 1), VERSION + 1)
    ],
)
def test_a_sample_of_each_version_and_kind_opens_on_a_tab(version, kind):
    path = SAMPLES / f"v{version}-{kind}.json"
    assert json.loads(path.read_bytes())["version"] == version
    scenario = read_scenario(path)
    assert scenario.kind == kind
    assert state_showing(scenario).tab in all_tabs()


def test_the_first_file_and_link_still_give_the_closed_form_peak():
    scenario = read_scenario(MODEL)
    assert read_link((SAMPLES / "v1-model.link").read_text().strip()) == (scenario, False)
    # N (1 - (1 + ln R) / R) for R = 1.5.
    assert {item.key: item.value for item in model_view(scenario).summary().headlines}[
        "peak"
    ] == "63,000"


@pytest.mark.parametrize("tab", all_tabs())
def test_each_tabs_example_comes_back_from_a_file_and_from_a_link(tab, tmp_path):
    example, path = all_tabs()[tab].example(), tmp_path / "saved.json"
    path.write_bytes(scenario_file(example))
    assert read_scenario(path) == example
    assert read_link(link_fragment(example)[0]) == (example, False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"version": 1', b'"version": 99', "from a newer epidash"),
        (b'"version": 1', b'"version": "1"', "entry “version”"),
        (b'"kind": "model"', b'"kind": "weather"', "entry “kind”"),
        (b"epidash-scenario", b"other", "not a scenario"),
        (b'"beta": 0.3', b'"beta": -1', r"rate \(beta\) cannot be “-1"),
        (b'"beta": 0.3', b'"beta": NaN', "damaged or cut off at line"),
        (b'"days"', b'"daze"', "entry “daze”"),
        (b'"model": "sir"', b'"model": "six"', "no model “six”"),
        (b"\n}\n", b"", "damaged or cut off"),
    ],
)
def test_a_damaged_file_is_refused_with_its_name_and_the_cause(old, new, message, tmp_path):
    path = tmp_path / "plan.json"
    path.write_bytes(MODEL.read_bytes().replace(old, new, 1))
    with pytest.raises(InputError, match=rf"plan\.json” was not opened\. .*{message}"):
        read_scenario(path)


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"\xff\xfe", b"date,cases\n", b"[" * 100_000], ids=len
)
def test_any_other_file_is_no_scenario(content, tmp_path):
    (path := tmp_path / "other.json").write_bytes(content)
    with pytest.raises(InputError, match="not a scenario"):
        read_scenario(path)


@settings(max_examples=60)
@given(data=st.data(), junk=st.sampled_from([None, "", "x", -1, 1e300, True, [], [[]], {"a": 1}]))
def test_junk_in_any_entry_is_read_or_refused_but_never_a_crash(data, junk, tmp_path_factory):
    sample = data.draw(st.sampled_from(sorted(SAMPLES.glob("*.json"))))
    whole = json.loads(sample.read_bytes())
    part = whole["scenario"]
    while True:
        key = data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not (part[key] and isinstance(part[key], dict | list) and data.draw(st.booleans())):
            break
        part = part[key]
    part[key] = junk
    (path := tmp_path_factory.getbasetemp() / "junk.json").write_text(json.dumps(whole))
    with suppress(InputError):
        assert read_scenario(path).kind == whole["scenario"]["kind"]


def test_a_link_leaves_out_uploads_also_of_kept_scenarios_and_says_so():
    measured = ModelScenario(model="eco", days=2, uploads={"pollution": [1.2345, 1.2345, 1.2345]})
    fragment, is_data_left_out = link_fragment(ModelScenario(model="eco", kept=(measured,)))
    content = zlib.decompress(base64.urlsafe_b64decode(fragment.removeprefix(LINK_PREFIX) + "=="))
    assert b"1.2345" not in content
    assert is_data_left_out
    assert read_link(fragment).is_data_left_out


@pytest.mark.parametrize("kind", ["fit", "forecast"])
def test_a_link_has_neither_the_counts_nor_the_name_of_uploaded_cases(kind):
    fragment, is_data_left_out = link_fragment(read_scenario(SAMPLES / f"v1-{kind}.json"))
    received = read_link(fragment).scenario.model_dump_json()
    assert is_data_left_out
    assert not any(part in received for part in ("Sample", "Made up", "2024-03", "200000"))


def test_a_link_cut_off_anywhere_is_refused():
    fragment = link_fragment(read_scenario(MODEL))[0]
    for length in range(len(LINK_PREFIX), len(fragment)):
        with pytest.raises(InputError, match="cut off or damaged"):
            read_link(fragment[:length])


def test_a_link_from_a_newer_version_is_refused():
    with pytest.raises(InputError, match=r"link was not opened.*newer epidash"):
        read_link(packed(MODEL.read_bytes().replace(b'"version": 1', b'"version": 99')))


def test_a_link_is_not_unpacked_beyond_its_limit():
    swollen = packed(MODEL.read_bytes() + b" " * 10_000_000)
    tracemalloc.start()
    with pytest.raises(InputError, match="cut off or damaged"):
        read_link(swollen)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 3_000_000


def test_a_scenario_too_large_for_a_link_is_sent_to_a_file():
    noise = random.Random(1)
    measures = [
        {"name": noise.randbytes(90).hex(), "parameter": "beta", "amount": 1, "start": day}
        for day in range(200)
    ]
    with pytest.raises(InputError, match="Save it as a file"):
        link_fragment(ModelScenario.checked({"model": "sir", "interventions": measures}))
