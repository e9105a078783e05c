# Writes OUTPUT, a C++ file that defines assets() to hold the contents of FILES.
set(entries "")
foreach(path IN LISTS FILES)
  get_filename_component(name "${path}" NAME)
  file(READ "${path}" hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "      {\"${name}\", \"${escaped}\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"assets.hpp\"

std::span<const tactus::web::Asset> tactus::web::assets() {
  static constexpr Asset all[] = {
${entries}  };
  return all;
}
")
