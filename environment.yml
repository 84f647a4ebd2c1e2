# conda env create -f environment.yml && conda activate clsc
# The dependencies are listed once, in pyproject.toml.
name: clsc
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --editable .[test]
