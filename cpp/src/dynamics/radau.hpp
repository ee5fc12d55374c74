// Constants of Gauss-Radau collocation (Everhart 1985), worked out at compile time.
//
// Within a step of length h, at the fraction τ, the acceleration is the polynomial Σ_j L_j(τ) a_j
// through its values a_j at eight nodes. Then v = v0 + h Σ_j V_j(τ) a_j and
// x = x0 + h τ v0 + h² Σ_j X_j(τ) a_j, where V and X are the first and second integrals of L.
// Polynomials are held in powers of s = 2τ - 1, which loses far fewer digits than powers of τ.
#pragma once

namespace yarkocpp::radau {

inline constexpr int kNodes = 8;
inline constexpr int kPowers = kNodes + 2;

struct Tables {
  double node[kNodes];
  // [power of s][j]
  double velocity_series[kPowers][kNodes], position_series[kPowers][kNodes];
  // [j][power of s] of L_j, and the factor of τ^7 in it
  double series_of_node[kNodes][kNodes], last_term[kNodes];
  // [j][i]: V_j and X_j at node i
  double velocity_at_node[kNodes][kNodes], position_at_node[kNodes][kNodes];
  double velocity_at_end[kNodes], position_at_end[kNodes];
};

struct Polynomial {
  long double c[kPowers]{};

  constexpr long double operator()(long double s) const {
    long double sum = 0;
    for (int k = kPowers - 1; k >= 0; --k) sum = sum * s + c[k];
    return sum;
  }
  // Over τ, from τ = 0.
  constexpr Polynomial integral() const {
    Polynomial out;
    for (int k = 1; k < kPowers; ++k) out.c[k] = c[k - 1] / (2 * k);
    out.c[0] = -out(-1);
    return out;
  }
};

constexpr Tables make_tables() {
  // τ = 0 and the roots of (P_7 + P_8)(2τ - 1) / τ.
  constexpr long double kNode[kNodes] = {0.0L,
                                         0.0562625605369221464656522L,
                                         0.1802406917368923649875799L,
                                         0.3526247171131696373739078L,
                                         0.5471536263305553830014486L,
                                         0.7342101772154105315232106L,
                                         0.8853209468390957680903598L,
                                         0.9775206135612875018911745L};
  Tables t{};
  for (int j = 0; j < kNodes; ++j) {
    Polynomial lagrange{{1}};
    for (int i = 0; i < kNodes; ++i) {
      if (i == j) continue;
      const long double root = 2 * kNode[i] - 1, scale = 2 * (kNode[j] - kNode[i]);
      for (int k = kNodes - 1; k >= 0; --k) {
        lagrange.c[k] = ((k > 0 ? lagrange.c[k - 1] : 0) - root * lagrange.c[k]) / scale;
      }
    }
    const Polynomial velocity = lagrange.integral(), position = velocity.integral();
    t.node[j] = static_cast<double>(kNode[j]);
    t.last_term[j] = static_cast<double>(128 * lagrange.c[7]);
    t.velocity_at_end[j] = static_cast<double>(velocity(1));
    t.position_at_end[j] = static_cast<double>(position(1));
    for (int k = 0; k < kPowers; ++k) {
      t.velocity_series[k][j] = static_cast<double>(velocity.c[k]);
      t.position_series[k][j] = static_cast<double>(position.c[k]);
    }
    for (int i = 0; i < kNodes; ++i) {
      t.series_of_node[j][i] = static_cast<double>(lagrange.c[i]);
      t.velocity_at_node[j][i] = i == 0 ? 0 : static_cast<double>(velocity(2 * kNode[i] - 1));
      t.position_at_node[j][i] = i == 0 ? 0 : static_cast<double>(position(2 * kNode[i] - 1));
    }
  }
  return t;
}

alignas(64) inline constexpr Tables kTables = make_tables();

}  // namespace yarkocpp::radau
