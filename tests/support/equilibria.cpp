#include <cmath>
#include <utility>

#include "support/mcp.hpp"

namespace perpend::test {
namespace {

using std::exp;
using std::log;

Example nonnegative(std::string name, const Vector& start, const auto& formula) {
  return {std::move(name), from_formula(Vector::Zero(start.size()), Vector::Constant(start.size(), inf), formula),
          start};
}

Example with_fixed_first(Example example) {
  example.name += ", one price fixed";
  example.problem.lower[0] = example.problem.upper[0] = 1;
  return example;
}

/// Consumers with CES preferences trade their endowments, and firms run linear activities. Prices come first, then
/// activity levels. F is undefined at a zero price, and its Jacobian is singular, since only relative prices matter.
Example walras(Random& random, int goods, int activities) {
  constexpr int consumers = 4;
  const Vector endowment = random.vector(consumers * goods, -3, 3).array().exp();
  const Vector taste = random.vector(consumers * goods, 0.05, 2);
  const Vector elasticity = random.vector(consumers, 0.2, 3);
  Vector net_output = random.vector(activities * goods, -1, 0.3).cwiseMin(0.0);
  for (int k = 0; k < activities; ++k) {
    net_output[(k * goods) + random.integer(1, goods - 1)] = random.uniform(1, goods);
    net_output[k * goods] = -0.5;  // Every activity needs labour.
  }
  Vector start = Vector::Zero(goods + activities);
  start.head(goods).setOnes();
  return nonnegative(activities > 0 ? "production" : "exchange", start, [=]<class T>(const T* x, T* f) {
    for (int c = 0; c < consumers; ++c) {
      T income = 0;
      T index = 0;
      for (int g = 0; g < goods; ++g) {
        income += endowment[(c * goods) + g] * x[g];
        index += taste[(c * goods) + g] * power(x[g], 1 - elasticity[c]);
      }
      for (int g = 0; g < goods; ++g) {
        f[g] += endowment[(c * goods) + g] - (taste[(c * goods) + g] * power(x[g], -elasticity[c]) * income / index);
      }
    }
    for (int k = 0; k < activities * goods; ++k) {
      f[k % goods] += net_output[k] * x[goods + (k / goods)];
      f[goods + (k / goods)] -= net_output[k] * x[k % goods];
    }
  });
}

/// Plants of fixed capacity ship to markets with isoelastic demand: plant prices, market prices, shipments.
Example spatial_prices(Random& random) {
  constexpr int plants = 4;
  constexpr int markets = 6;
  const Vector capacity = random.vector(plants, 200, 900);
  const Vector demand = random.vector(markets, 100, 500);
  const Vector elasticity = random.vector(markets, 0.5, 2.5);
  const Vector freight = random.vector(plants * markets, 0.1, 0.4);
  Vector start = Vector::Zero(plants + markets + (plants * markets));
  start.head(plants + markets).setOnes();
  return nonnegative("spatial prices", start, [=]<class T>(const T* x, T* f) {
    for (int p = 0; p < plants; ++p) f[p] = capacity[p];
    for (int m = 0; m < markets; ++m) f[plants + m] = -demand[m] * power(x[plants + m], -elasticity[m]);
    for (int k = 0; k < plants * markets; ++k) {
      const int route = plants + markets + k;
      f[route] = x[k / markets] + freight[k] - x[plants + (k % markets)];
      f[k / markets] -= x[route];
      f[plants + (k % markets)] += x[route];
    }
  });
}

/// Wardrop's equilibrium in path flows, which are not unique, with quartic link costs; then the least cost of each
/// trip.
Example traffic(Random& random) {
  constexpr int links = 10;
  constexpr int trips = 4;
  constexpr int paths = 5 * trips;
  const Vector time = random.vector(links, 1, 10);
  const Vector capacity = random.vector(links, 500, 2000);
  const Vector demand = random.vector(trips, 1000, 4000);
  std::vector<std::pair<int, int>> uses(3 * paths);
  for (int k = 0; k < 3 * paths; ++k) uses[k] = {k / 3, random.integer(0, links - 1)};
  return nonnegative("traffic", Vector::Zero(paths + trips), [=]<class T>(const T* x, T* f) {
    std::vector<T> flow(links);
    for (const auto& [path, link] : uses) flow[link] += x[path];
    for (const auto& [path, link] : uses)
      f[path] += time[link] * (1.0 + (0.15 * power(flow[link] / capacity[link], 4)));
    for (int path = 0; path < paths; ++path) {
      f[path] -= x[paths + (path % trips)];
      f[paths + (path % trips)] += x[path] - (demand[path % trips] * trips / paths);
    }
  });
}

/// Firms with capacities and power costs choose their outputs.
Example cournot(Random& random) {
  constexpr int firms = 8;
  const Vector cost = random.vector(firms, 1, 40);
  const Vector exponent = random.vector(firms, 0.4, 2);
  Example example = nonnegative("cournot", Vector::Zero(firms), [=]<class T>(const T* x, T* f) {
    T total = 0;
    for (int i = 0; i < firms; ++i) total += x[i];
    const T price = power(5000.0 / total, 1 / 1.1);
    for (int i = 0; i < firms; ++i) f[i] = cost[i] + power(x[i], exponent[i]) - price + (x[i] * price / (1.1 * total));
  });
  example.problem.upper = random.vector(firms, 5, 60);
  return example;
}

/// Amounts of species, some of them traces, that minimize the Gibbs energy; then the potentials of the elements.
Example chemistry(Random& random) {
  constexpr int species = 9;
  constexpr int elements = 3;
  const Vector energy = random.vector(species, -25, -5);
  Vector atoms = random.vector(species * elements, 0, 2.5).array().floor();
  for (int s = 0; s < species; ++s) atoms[(s * elements) + (s % elements)] += 1;
  Example example = nonnegative("chemistry", Vector::Constant(species + elements, 0.1), [=]<class T>(const T* x, T* f) {
    T total = 0;
    for (int s = 0; s < species; ++s) total += x[s];
    for (int s = 0; s < species; ++s) f[s] = energy[s] + log(x[s] / total);
    for (int k = 0; k < species * elements; ++k) {
      f[k / elements] -= atoms[k] * x[species + (k % elements)];
      f[species + (k % elements)] += atoms[k] * (x[k / elements] - 0.3);
    }
  });
  example.problem.lower.tail(elements).setConstant(-inf);
  return example;
}

/// Sellers set prices against logit demand. F flattens out as a price grows.
Example bertrand(Random& random) {
  constexpr int sellers = 6;
  const Vector quality = random.vector(sellers, 0, 4);
  const Vector cost = random.vector(sellers, 0.5, 2);
  Example example = nonnegative("bertrand", cost, [=]<class T>(const T* x, T* f) {
    T total = 1;
    for (int i = 0; i < sellers; ++i) total += exp(quality[i] - (2.0 * x[i]));
    for (int i = 0; i < sellers; ++i) {
      const T share = exp(quality[i] - (2.0 * x[i])) / total;
      f[i] = share * ((2.0 * (x[i] - cost[i]) * (1.0 - share)) - 1.0);
    }
  });
  example.problem.lower = cost;
  return example;
}

/// A polynomial map with no structure at all. The box is what guarantees a solution.
Example unstructured(Random& random) {
  constexpr int size = 6;
  const Vector linear = random.vector(size * size, -2, 2);
  const Vector quadratic = random.vector(size * size, -1, 1);
  const Vector constant = random.vector(size, -3, 3);
  Example example = nonnegative("unstructured", Vector::Zero(size), [=]<class T>(const T* x, T* f) {
    for (int k = 0; k < size * size; ++k) {
      f[k / size] +=
          (constant[k / size] / size) + (x[k % size] * (linear[k] + (quadratic[k] * x[(k + k / size) % size])));
    }
  });
  example.problem.upper.setConstant(3);
  return example;
}

}  // namespace

std::vector<Example> equilibrium_models(std::uint64_t seed) {
  Random random(seed);
  return {walras(random, 8, 0),   with_fixed_first(walras(random, 8, 0)),
          walras(random, 6, 8),   with_fixed_first(walras(random, 10, 16)),
          spatial_prices(random), traffic(random),
          cournot(random),        chemistry(random),
          bertrand(random),       unstructured(random)};
}

}  // namespace perpend::test
