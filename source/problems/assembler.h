#ifndef softiga_problems_assembler_h
#define softiga_problems_assembler_h

#include <softiga/problems/settings.h>

#include "operators/separated_form.h"
#include "operators/system.h"

namespace SoftIGA::internal
{
  /** What a matrix will be asked for, which decides how it may be kept. */
  enum class Products
  {
    /** Blocks of vectors, and its entries. */
    any,
    /** One vector at a time, so it may be matrix-free. */
    single,
    /** The same, and as accurate as the splines is enough. */
    single_to_order
  };

  /** Picks an assembly path for each patch, and joins what they make. */
  class Assembler
  {
  public:
    /**
     * Collective. Throws InputError if the @p wanted path cannot be taken. If
     * the stiffness @p is_soft, S will be subtracted from it.
     */
    Assembler(const DomainModel      &model,
              const System           &system,
              std::optional<Assembly> wanted,
              Products                products = Products::any,
              bool                    is_soft  = false);

    /** Collective. The path of the stiffness on all patches, or else the
     * general one. */
    Assembly
    path() const;

    /** About the bytes that this rank's two largest matrices take to make. */
    double
    memory() const;

    /** Collective. */
    std::unique_ptr<FormMatrix>
    operator()(Form form) const;

  private:
    /** How one form is kept. With neither member, as the path has it. */
    struct Storage
    {
      /** Where set, it is a sum of Kronecker products. */
      std::shared_ptr<const SeparatedForm> separated = {};

      /** Where not null, it is matrix-free on these parts. */
      std::vector<FormPart> (*parts)(const PatchModel &, Form) = nullptr;
    };

    struct Choice
    {
      Assembly path;

      /** S is kept as K is. */
      Storage stiffness = {}, mass = {};
    };

    /** Collective. The storage with the fastest product. */
    Storage
    choose(const System::Part     &part,
           Form                    form,
           std::optional<Assembly> wanted,
           Products                products) const;

    const DomainModel &model;
    const System      &system;
    const bool         is_soft;

    /** One for each part of the system. */
    std::vector<Choice> choices;
  };
} // namespace SoftIGA::internal

#endif
