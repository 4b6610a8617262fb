site_name: bnviz
strict: true
dev_addr: 127.0.0.1:8000
hooks: [tools/site_hooks.py]

theme:
  name: material
  font: false # the fonts would come from another host
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true }
  - toc: { permalink: true, toc_depth: 3 }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start: index.md
  - Tutorials:
      - tutorials/first-class.md
      - tutorials/building.md
      - tutorials/tuning.md
      - tutorials/own-sampler.md
  - How-to guides:
      - how-to/share-work.md
      - how-to/serve-a-room.md
      - how-to/use-a-cluster.md
  - Explanation:
      - explanation/importance-sampling.md
      - explanation/epis.md
      - explanation/thick-tails.md
      - explanation/weight-control.md
      - explanation/refractoring.md
      - explanation/auto.md
      - explanation/diagnostics.md
      - explanation/studies.md
      - explanation/architecture.md
  - Reference:
      - Overview: reference.md
      - reference/python.md
      - reference/commands.md
      - reference/parameters.md
      - reference/formats.md
      - reference/stored-formats.md
      - reference/glossary.md
  - The project:
      - measurements.md
      - sources.md
      - contributing.md
