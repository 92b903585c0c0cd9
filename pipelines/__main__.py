"""`python -m pipelines` is another way to run the `feedin` command."""

from feedin.cli.app import main

if __name__ == "__main__":
    main()
