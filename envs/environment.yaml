# For `snakemake --software-deployment-method conda`, or `conda env create -f` this file.
name: climinfer
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - basemap-data==2.0.0
      - cftime==1.6.7
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - netcdf4==1.7.6
      - numpy==2.4.6
      - pandas==3.1.2
      - pint==0.25.3
      - pydantic==2.14.4
      - pygments==2.21.0
      - pyshp==3.2.0
      - ruamel-yaml==0.19.1
      - scipy==1.17.1
      - shapely==2.2.0
      - snakemake==9.27.2
      - xarray==2026.9.0
