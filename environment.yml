# For conda users, in place of start.py: conda env create -f environment.yml
name: nextfail
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - contourpy>=1.2
  - defusedxml>=0.7
  - hatchling>=1.25
  - hypothesis>=6.100
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - markdown-it-py>=3.0
  - matplotlib>=3.9
  - mpmath>=1.3
  - nbclient>=0.10
  - nbformat>=5.10
  - nbval>=0.11
  - nh3>=0.3
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10.3
  - pygments>=2.17
  - pytest>=8.2
  - pytest-xdist>=3.8
  - pyyaml>=6.0
  - scipy>=1.13
  - pip
  - pip:
      - math-core>=0.9
      - playwright>=1.45
      - zlib-ng>=0.5; python_version < '3.15' and platform_machine != 'ARM64'
      - -e .
