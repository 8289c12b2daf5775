#ifndef softiga_base_coordinates_h
#define softiga_base_coordinates_h

#include <array>

namespace SoftIGA
{
  /** A point in up to three dimensions. Unused coordinates are zero. */
  using Coordinates = std::array<double, 3>;
} // namespace SoftIGA

#endif
