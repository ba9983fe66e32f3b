#pragma once

#include <rpg/core/types.hpp>

namespace rpg::detail {

/// tanh for Eigen's `unaryExpr`, as x P(x²) / Q(x²) with two quartics that are a minimax fit on
/// [−7.9, 7.9]. It is within 4e-7 of the truth, like Eigen 3.4's own, in a quarter fewer
/// operations.
struct RationalTanh {
  float operator()(float x) const { return packetOp(x); }

  template <class Packet>
  // NOLINTNEXTLINE(readability-identifier-naming): Eigen asks for this name
  EIGEN_ALWAYS_INLINE Packet packetOp(const Packet& wide) const {
    using namespace Eigen::internal;
    const Packet x = pmin(pmax(wide, pset1<Packet>(-7.9F)), pset1<Packet>(7.9F));
    const Packet t = pmul(x, x);
    Packet p = pmadd(t, pset1<Packet>(1.54895093e-8F), pset1<Packet>(2.20668615e-5F));
    Packet q = pmadd(t, pset1<Packet>(8.62367081e-7F), pset1<Packet>(3.42797647e-4F));
    p = pmadd(t, p, pset1<Packet>(3.58163863e-3F));
    q = pmadd(t, q, pset1<Packet>(2.62023211e-2F));
    p = pmadd(t, p, pset1<Packet>(0.134528548F));
    q = pmadd(t, q, pset1<Packet>(0.467861846F));
    p = pmadd(t, p, pset1<Packet>(1));
    q = pmadd(t, q, pset1<Packet>(1));
    return pdiv(pmul(x, p), q);
  }
};

}  // namespace rpg::detail

template <>
struct Eigen::internal::functor_traits<rpg::detail::RationalTanh> {
  enum { Cost = 16, PacketAccess = packet_traits<float>::HasDiv };
};
