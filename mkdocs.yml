site_name: feedin
strict: true
use_directory_urls: false
hooks: [docs/site/hooks.py]
exclude_docs: |
  site/*.py
  __pycache__
extra_css: [site/tables.css]
watch: [README.md]
theme:
  name: readthedocs
  # It would come from another host.
  highlightjs: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Overview: index.md
  - Start:
      - getting-started.md
      - offers.md
      - glossary.md
      - upgrading.md
  - Set a tariff:
      - review.md
      - parameters.md
      - checking.md
      - publishing.md
  - Pay and invest:
      - contracts.md
      - clauses.md
      - project.md
      - risk.md
  - Data:
      - series.md
      - files.md
      - queries.md
      - python.md
  - Run it:
      - operating.md
      - dagster.md
      - deploying.md
  - Methods:
      - rooftop.md
      - annual.md
      - plants.md
      - differences.md
      - new-method.md
  - Reference:
      - reference/commands.md
      - reference/tables.md
      - reference/python.md
      - architecture.md
      - benchmarks.md
