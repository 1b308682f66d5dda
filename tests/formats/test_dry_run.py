import json

from r3graph.cli.main import main

LINKS = "A End,Z End,Port Speed,CIR,Status,Owner\na,b,10G,2G,Live,us\n"
LINKS += "b,c,10G,9G,Planned,us\nc,d,1G,1G,Live,us\n"


def test_a_dry_run_shows_what_was_read_and_needs_no_database(write, capsys, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "no database")
    command = [
        "load",
        str(write(LINKS)),
        "--demands",
        str(write("from,to,Mbps\na,b,5", "traffic")),
        "--dry-run",
    ]
    assert main(command) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"CIR capacity -", "c3 c d 1,000 1,000", "a b 5", "2 connected parts", "2 vertices: c, d"} <= set(
        lines
    )
    assert main([*command, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["total_capacity"], document["total_demand"]) == (6000, [5])
    assert [each["header"] for each in document["columns"] if not each["meaning"]] == ["Port Speed", "Owner"]
