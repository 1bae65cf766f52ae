sdpinn_tests(simulate
  SOURCES body_test.cpp equations_test.cpp flaws_test.cpp full_physics_test.cpp media_test.cpp observe_test.cpp observe_volume_test.cpp physics_test.cpp scene_file_test.cpp troubles_test.cpp waves_test.cpp
  LIBRARIES sdpinn::simulate)
add_dependencies(test_simulate sdpinn-simulate sdpinn-observe)
