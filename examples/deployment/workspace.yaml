# The code location that the web server and the daemon load. FEEDIN_HOME names the workspace.
load_from:
  - python_module:
      module_name: pipelines.definitions
      location_name: pipelines.definitions
