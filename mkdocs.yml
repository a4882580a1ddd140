site_name: gpu-gapseoa
site_description: A permutation flow shop solver for laptops, clusters and CUDA
strict: true
exclude_docs: "*.py"
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Start here: [planning.md, laptop.md, many-seeds.md, large-populations.md]
  - Manual:
      - gallery.md
      - shops.md
      - fronts.md
      - formats.md
      - workbooks.md
      - headings.md
      - algorithms.md
      - proofs.md
      - operators.md
      - gpu.md
      - sweeps.md
      - tuning.md
      - api.md
  - Reference: [reference.md, commands.md, glossary.md]
  - Evidence: [benchmarks.md, reproduction.md]
  - Code: [architecture.md]
