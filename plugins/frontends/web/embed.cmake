# Writes OUTPUT, a C++ file that defines assets(). It holds the text files PAGE under their own
# names, and the files THREE of the folder THREE_FOLDER under three/.
# Raw strings cost CMake and the compiler almost no time, even for a megabyte.
function(embed name path)
  file(READ "${path}" text)
  file(APPEND "${OUTPUT}" "      {\"${name}\", R\"tactus_asset(${text})tactus_asset\"sv},\n")
endfunction()

file(WRITE "${OUTPUT}" "#include \"assets.hpp\"

std::span<const tactus::web::Asset> tactus::web::assets() {
  using namespace std::string_view_literals;
  static constexpr Asset all[] = {
")
foreach(path IN LISTS PAGE)
  get_filename_component(name "${path}" NAME)
  embed("${name}" "${path}")
endforeach()
foreach(name IN LISTS THREE)
  embed("three/${name}" "${THREE_FOLDER}/${name}")
endforeach()
file(APPEND "${OUTPUT}" "  };
  return all;
}
")
