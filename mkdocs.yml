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
  - tutorial.md
  - notebooks.md
  - glossary.md
  - Games: [games.md, networks.md, trees.md, preferences.md, catalogue.md, files.md]
  - Beliefs and agents: [beliefs.md, solving.md, agents.md]
  - Populations: [scenarios.md, players.md, simulations.md, experiments.md, runs.md, studies.md]
  - Frameworks: [openspiel.md, pettingzoo.md, empirical.md]
  - Measuring agents and people: [probing.md, scoring.md, suites.md, questions.md, inference.md]
  - Reference: [commands.md, api.md, limits.md, performance.md, theory.md, architecture.md]
