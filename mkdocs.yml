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
  - Start here:
      - Overview: index.md
      - getting-started.md
      - offers.md
  - Guides by user:
      - For a regulator's analyst:
          - review.md
          - parameters.md
          - checking.md
          - publishing.md
      - For a utility:
          - contracts.md
          - clauses.md
      - For a developer or lender:
          - project.md
          - risk.md
      - For a data analyst:
          - series.md
          - files.md
          - queries.md
          - python.md
  - Methods:
      - rooftop.md
      - annual.md
      - plants.md
      - differences.md
  - Reference:
      - glossary.md
      - reference/commands.md
      - reference/tables.md
      - reference/python.md
      - benchmarks.md
  - Operating:
      - operating.md
      - dagster.md
      - deploying.md
      - upgrading.md
  - Contributing:
      - contributing.md
      - architecture.md
      - new-method.md
