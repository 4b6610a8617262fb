site_name: bnviz
strict: true
dev_addr: 127.0.0.1:8000
hooks: [tools/site_hooks.py]

theme:
  name: readthedocs
  highlightjs: false # it would come from another host, so Pygments colours the code
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight: { noclasses: true }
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
