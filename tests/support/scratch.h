#ifndef softiga_tests_support_scratch_h
#define softiga_tests_support_scratch_h

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>

namespace SoftIGA::Testing
{
  /** A temporary folder that is removed with this object. */
  class Scratch
  {
  public:
    Scratch()
    {
      std::string name =
        std::filesystem::temp_directory_path() / "softiga-test-XXXXXX";
      if (mkdtemp(name.data()) == nullptr)
        throw std::runtime_error("Cannot create " + name);
      folder = name;
    }

    Scratch(const Scratch &) = delete;

    ~Scratch()
    {
      std::error_code ignored;
      std::filesystem::remove_all(folder, ignored);
    }

    std::filesystem::path
    path(const std::string &name = ".") const
    {
      return folder / name;
    }

    bool
    has(const std::string &name) const
    {
      return std::filesystem::exists(path(name));
    }

    std::filesystem::path
    write(const std::string &name, const std::string &contents) const
    {
      std::filesystem::create_directories(path(name).parent_path());
      std::ofstream(path(name), std::ios::binary) << contents;
      return path(name);
    }

    std::string
    read(const std::string &name) const
    {
      std::ifstream file(path(name), std::ios::binary);
      if (!file)
        throw std::runtime_error("Cannot read " + path(name).string());
      std::ostringstream contents;
      contents << file.rdbuf();
      return contents.str();
    }

  private:
    std::filesystem::path folder;
  };

  inline bool
  contains(const std::string &text, const std::string &part)
  {
    return text.find(part) != std::string::npos;
  }
} // namespace SoftIGA::Testing

#endif
