import gzip
import json
import re

import pytest

from epidash.resources import bundled_folder, fingerprint
from epidash.web.app import create_app
from epidash.web.static_files import plotly_address
from epidash.web.tabs import all_tabs

GZIP = {"Accept-Encoding": "br, gzip"}


@pytest.fixture
def client(configure):
    configure(url_prefix="epi")
    return create_app().server.test_client()


def test_every_file_of_the_page_is_compressed_and_kept_for_a_year(client):
    page = client.get("/epi/").text
    addresses = re.findall(r'(?:script src="|stylesheet" href="|url\()([^")]+)', page)
    assert {address.split("?")[0].split(".")[-1] for address in addresses} == {"js", "css", "ttf"}
    assert not re.search("dash_table|polyfill", " ".join(addresses))
    for address in [*addresses, plotly_address()]:
        with client.get(address) as plain, client.get(address, headers=GZIP) as packed:
            assert (plain.status_code, plain.content_encoding) == (200, None)
            assert gzip.decompress(packed.data) == plain.data
            assert packed.content_length == len(packed.data)
            assert (packed.cache_control.max_age, packed.vary.to_header()) == (
                31536000,
                "Accept-Encoding",
            )
            assert "Set-Cookie" not in packed.headers


def test_an_asset_is_kept_only_under_the_name_of_its_content(client, tmp_path):
    style = bundled_folder("assets") / "kit" / "page.css"
    assert f"/epi/assets/kit/page.css?v={fingerprint(style)}" in client.get("/epi/").text
    (tmp_path / "same.css").write_bytes(style.read_bytes())
    (tmp_path / "other.css").write_bytes(style.read_bytes() + b" ")
    assert fingerprint(tmp_path / "same.css") == fingerprint(style)
    assert fingerprint(tmp_path / "other.css") != fingerprint(style)
    with client.get("/epi/assets/kit/page.css") as unversioned:
        assert unversioned.cache_control.no_cache


def test_replies_that_may_hold_a_secret_are_neither_compressed_nor_kept(client):
    for path in ("", "_dash-layout", "assets", "assets/none.js", "_dash-component-suites"):
        reply = client.get(f"/epi/{path}?v=1", headers=GZIP)
        assert (reply.content_encoding, reply.headers["Cache-Control"]) == (None, "no-store")


def test_a_large_live_view_is_compressed_only_at_rest_and_for_no_other_site(client):
    eco = all_tabs()["eco"]
    asked = {"state": eco.state_of(eco.example()).to_json()}
    plain = client.post("/epi/_live", json=asked)
    packed = client.post("/epi/_live", json=asked, headers=GZIP)
    assert gzip.decompress(packed.data) == plain.data
    assert packed.headers["Cache-Control"] == "no-store"
    assert "figures" in client.post("/epi/_live", json=asked | {"moving": True}, headers=GZIP).json
    # A form on another site can send only such types, and its scripts are given no leave.
    forged = client.post("/epi/_live", data=json.dumps(asked), content_type="text/plain")
    assert forged.status_code == 415
    leave = client.options("/epi/_live", headers={"Origin": "null"})
    assert "Access-Control-Allow-Origin" not in leave.headers
