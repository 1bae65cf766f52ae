#include "recover/slices/trace_model.hpp"

#include <numbers>

#include "common/numerics/fft.hpp"
#include "recover/numerics/banded.hpp"

namespace sdpinn {
namespace {

constexpr Eigen::Index usual_order = 20;    // of the autoregression, unless the traces are short
constexpr double least_noise_share = 1e-4;  // white noise added to keep the covariance positive definite

// The autocovariances of the median spectrum, at the lags from 0 to `order`.
Reals median_covariances(const Dense<double>& traces, Eigen::Index order) {
  const Eigen::Index nt = traces.rows();
  const Reals taper = (std::numbers::pi * Reals::LinSpaced(nt, 1, nt) / (nt + 1)).array().sin();
  RealFft fft(2 * nt);
  Eigen::Map<Reals> samples(fft.samples().data(), 2 * nt);
  Eigen::Map<Frame> bins(fft.bins().data(), nt + 1);
  Dense<double> powers(traces.cols(), nt + 1);
  for (Eigen::Index k = 0; k < traces.cols(); ++k) {
    samples << traces.col(k).cwiseProduct(taper), Reals::Zero(nt);
    fft.forward();
    powers.row(k) = bins.cwiseAbs2();
  }
  // The median of a Gaussian's periodogram is ln 2 of its mean.
  for (Eigen::Index bin = 0; bin <= nt; ++bin) bins(bin) = median_of(powers.col(bin)) / std::numbers::ln2;
  fft.backward();
  return samples.head(order + 1) / (2.0 * nt * taper.squaredNorm());
}

// The filter that leaves white noise of variance 1 (Yule and Walker). Empty if there is none.
Reals whitening_filter(const Reals& covariances) {
  const Eigen::Index size = covariances.size();
  Dense<double> matrix = Dense<double>::NullaryExpr(
      size, size, [&](Eigen::Index row, Eigen::Index col) { return covariances(std::abs(row - col)); });
  matrix.diagonal() *= 1 + least_noise_share;
  if (!RealBlas::cholesky(matrix)) return {};
  Reals filter = Reals::Unit(size, 0);
  RealBlas::solve(matrix, As::is, filter);
  RealBlas::solve(matrix, As::adjoint, filter);
  return filter / std::sqrt(filter(0));
}

}  // namespace

TraceModel::TraceModel(const Dense<double>& traces) {
  const Eigen::Index nt = traces.rows(), order = std::min(usual_order, nt / 4);
  const Reals covariances = median_covariances(traces, order), filter = whitening_filter(covariances);
  precision_ = Dense<double>::Zero(nt, order + 1);
  if (filter.size() == 0) return;
  variance_ = covariances(0);
  usual_precision_ = filter.squaredNorm();
  // Forwards and backwards in time, so that both ends are predicted.
  for (Eigen::Index lag = 0; lag <= order; ++lag) {
    for (Eigen::Index tap = 0; tap + lag <= order; ++tap) {
      precision_.col(lag).segment(tap, nt - order).array() +=
          (filter(tap) * filter(tap + lag) + filter(order - tap) * filter(order - tap - lag)) / 2;
    }
  }
}

Reals TraceModel::precision_times(const Reals& trace) const {
  Reals product = precision_.col(0).cwiseProduct(trace);
  for (Eigen::Index lag = 1; lag < precision_.cols(); ++lag) {
    const Eigen::Index count = trace.size() - lag;
    product.head(count) += precision_.col(lag).head(count).cwiseProduct(trace.tail(count));
    product.tail(count) += precision_.col(lag).head(count).cwiseProduct(trace.head(count));
  }
  return product;
}

Reals TraceModel::disturbance(const Reals& surprises, const Reals& variances) const {
  constexpr double negligible = 1e-6;  // of the noise's variance
  std::vector<int> frames;
  for (int t = 0; t < variances.size(); ++t) {
    if (variances(t) > negligible * noise_variance()) frames.push_back(t);
  }
  const auto count = static_cast<int>(frames.size()), order = static_cast<int>(precision_.cols()) - 1;
  Banded matrix(count, order);
  for (int col = 0; col < count; ++col) {
    for (int row = col; row < count && frames[row] - frames[col] <= order; ++row)
      matrix.lower(row, col) = precision_(frames[col], frames[row] - frames[col]);
    matrix.lower(col, col) += 1 / variances(frames[col]);
  }
  Reals whole = Reals::Zero(variances.size());
  if (count == 0 || !matrix.factorise()) return whole;
  Frame solution = usual_precision_ * surprises(frames);
  matrix.solve(solution);
  whole(frames) = solution.real();
  return whole;
}

}  // namespace sdpinn
