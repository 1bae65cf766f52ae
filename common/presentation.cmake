# Figures, HTML pages and MPI ranks: the parts of sdpinn_common that need Cairo or MPI.
sdpinn_sources(sdpinn_common figures 1
  figures/axis.cpp
  figures/canvas.cpp
  figures/colours.cpp
  figures/figure.cpp
  figures/html.cpp
  figures/map_group.cpp
  figures/plot.cpp
  figures/quantity_figures.cpp
  figures/recording_figures.cpp
  figures/recording_report.cpp
  figures/result_figures.cpp
  figures/volume_group.cpp
  program/first_look.cpp
  program/map_outputs.cpp)
sdpinn_sources(sdpinn_common ranks 0 program/ranks.cpp)
target_link_libraries(sdpinn_common PRIVATE PkgConfig::CAIRO)

option(SDPINN_MPI "Spread work over MPI ranks, if MPI is found" ON)
if(SDPINN_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(SDPINN_MPI AND MPI_C_FOUND)
  # Paths and not the imported target, so that users of the installed package need not find MPI.
  target_include_directories(sdpinn_common SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
  target_link_libraries(sdpinn_common PRIVATE ${MPI_C_LIBRARIES})
  set_source_files_properties(program/ranks.cpp PROPERTIES
    COMPILE_DEFINITIONS "SDPINN_HAS_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")
  set_property(GLOBAL PROPERTY SDPINN_MPIEXEC ${MPIEXEC_EXECUTABLE})
endif()
