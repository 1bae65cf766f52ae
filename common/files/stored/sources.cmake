# The files that sdpinn writes.
sdpinn_sources(sdpinn_common stored 1
  files/stored/export.cpp
  files/stored/export_layers.cpp
  files/stored/export_nifti.cpp
  files/stored/stored_dataset.cpp
  files/stored/stored_findings.cpp
  files/stored/stored_format.cpp
  files/stored/stored_network.cpp
  files/stored/stored_result.cpp)
