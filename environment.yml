# uncalc with its own Python, Pango and fonts, for a computer that has none of them. In this folder:
#
#   conda env create --file environment.yml
#   conda run --name uncalc --live-stream uncalc serve
name: uncalc
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pango
  - harfbuzz
  - fonts-conda-ecosystem
  - pip
  - pip:
      - --requirement requirements.txt
      - .
