import re

from tests.deployment.harness import ROOT, Program, free_port, is_listening, serve, session

SERVER = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log access.log;
    {temporary_folders}
    server {{
        listen 127.0.0.1:{port};
        {location}
    }}
}}
"""


def nginx_from_the_manual(folder, port, upstream):
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        SERVER.format(
            port=port,
            location=location.replace(":8050", f":{upstream}"),
            temporary_folders="".join(f"{kind}_temp_path temporary;" for kind in kinds),
        )
    )
    return Program(
        ["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"], folder / "nginx.log"
    )


def test_the_dashboard_works_under_a_prefix_and_a_password_and_through_a_restart(browse, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}/epidash"
    with (
        serve("epidash", tmp_path, url_prefix="/epidash/", password="secret", workers=1) as server,
        nginx_from_the_manual(tmp_path, port, server.port) as nginx,
    ):
        nginx.wait_until(lambda: is_listening(port))
        assert session().get(f"{url}/healthz").status_code == 200
        assert session().post(f"{url}/_live", json={}).status_code == 401

        page = browse(url)
        page.driver.get(url.replace("//", "//analyst:secret@") + "/assets/upload.css")
        page.open("sir")
        page.enter("parameters.gamma", "0.1")
        page.enter("parameters.beta", "0.4")
        page.wait_for_headline("r0", "4.00")
        # For the bare style sheet above, the browser asks for an icon outside the prefix.
        errors = [entry["message"] for entry in page.driver.get_log("browser")]
        assert [error for error in errors if f":{port}/favicon.ico" not in error] == []

        server.kill()
        page.enter("parameters.beta", "0.5")
        page.wait_for_text("#server-notice", "cannot be reached")
        page.enter("parameters.beta", "0.6")
        server.start()
        page.wait_for_headline("r0", "6.00")
        page.driver.refresh()
        page.wait_for_headline("r0", "6.00")

    paths = re.findall(r'"[A-Z]+ (\S+)', (tmp_path / "access.log").read_text())
    assert {path.split("/")[1] for path in paths} <= {"epidash", "favicon.ico"}
