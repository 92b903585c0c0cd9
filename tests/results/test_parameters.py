from feedin.results.parameters import Parameters


def test_every_shipped_parameter_states_its_unit():
    for file in Parameters.load().files:
        content = file.parse()
        for block in content["parameters"]:
            scoped = [*block.get("technology", {}).values(), *block.get("band", {}).values()]
            names = {name for values in (block, *scoped) for name in values}
            names -= {"from", "until", "status", "source", "technology", "band"}
            assert names <= content["units"].keys(), file.name
