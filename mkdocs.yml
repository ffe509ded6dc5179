site_name: rbr-agents
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
use_directory_urls: false
hooks: [docs/site_hooks.py]
exclude_docs: |
  site_hooks.py
  __pycache__/
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions: [pymdownx.highlight, pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., adapters]
          options:
            filters: ["!^_"]
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false
nav:
  - Start: index.md
  - Tutorial: [tutorial.md, notebooks.md]
  - How to run simulations: [scenarios.md, networks.md, simulations.md, experiments.md, runs.md, pages.md]
  - How to benchmark agents: [scoring.md, probing.md, questions.md, empirical.md, inference.md]
  - How to use your own environment: [pettingzoo.md, openspiel.md, players.md, models.md]
  - Explanation: [theory.md, methods.md, studies.md]
  - Reference:
      - glossary.md
      - Games: [games.md, catalogue.md, trees.md, preferences.md, files.md]
      - Beliefs and agents: [beliefs.md, solving.md, agents.md]
      - Experiments: [settings.md, storage.md, frameworks.md, subjects.md, suites.md]
      - Program: [commands.md, api.md, limits.md, performance.md, architecture.md]
