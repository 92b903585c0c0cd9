import json

DATASHEET = """
harmonics = { 3 = 0.02, 5 = 0.03, 13 = 0.025 }
thd = 0.03
dc_injection = 0.007
voltage_range = [0.8, 1.15]
frequency_range = [47, 52]
clearing_seconds = { below_45 = 0.2 }
"""


def test_each_requirement_passes_fails_or_is_not_given(cli, tmp_path):
    (tmp_path / "inverter.toml").write_text(DATASHEET)
    done = cli.run("grid-check", tmp_path / "inverter.toml", "--format", "json")
    results = {(r["code"].split()[0], r["requirement"]): r["result"] for r in json.loads(done.out)}
    assert done.code == 1
    assert {key for key, result in results.items() if result == "fail"} == {
        ("IEC", "harmonics 11-15"),
        *((code, name) for code in ("IEEE", "CEB") for name in ("harmonics 11-16", "dc_injection")),
        ("IEEE", "frequency_range"),
        ("IEEE", "clearing_seconds.below_45"),
    }
    assert (results["CEB", "thd"], results["CEB", "power_factor"]) == ("pass", "not given")


def test_a_percentage_is_refused(cli, tmp_path):
    (tmp_path / "inverter.toml").write_text("thd = 3")
    assert "inverter.toml: thd" in cli.fails("grid-check", tmp_path / "inverter.toml")
