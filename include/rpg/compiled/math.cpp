// The part of rpg::compiled that holds the folder math, but for its dense solvers.

#include <rpg/math/adam.ipp>
#include <rpg/math/discrete_sampler.ipp>
#include <rpg/math/location_scale.ipp>
#include <rpg/math/minibatches.ipp>
#include <rpg/math/product.ipp>
#include <rpg/math/robust_scale.ipp>
