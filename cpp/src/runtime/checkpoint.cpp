#include "runtime/checkpoint.hpp"

#include <cerrno>
#include <cstdio>
#include <fstream>

#include "runtime/crc32.hpp"
#include "runtime/option_words.hpp"

#ifndef _WIN32
#include <fcntl.h>
#include <unistd.h>
#endif

namespace windkf::core {
namespace {

constexpr const char* kCheckpointFormat = "windkf-checkpoint";

// Copies each value into `saved`, or out of `stored`.
class ArchivedState : public State {
 public:
  ArchivedState(Archive* saved, const Archive* stored) : saved_(saved), stored_(stored) {}

  bool restoring() const override { return stored_ != nullptr; }
  bool has(const std::string& name) const override { return !restoring() || stored_->has(name); }
  void values(const std::string& name, double* first, Index count) override { copy(name, first, count); }
  void values(const std::string& name, float* first, Index count) override { copy(name, first, count); }
  void values(const std::string& name, std::int64_t* first, Index count) override { copy(name, first, count); }

 private:
  template <typename T>
  void copy(const std::string& name, T* first, Index count) {
    if (restoring()) {
      std::copy_n(stored_->view<T>(name, {count}).data(), count, first);
    } else {
      saved_->put(name, {count}, first, std::size_t(count));
    }
  }

  Archive* saved_;
  const Archive* stored_;
};

// Tells one model from another. The head of each tensor is enough for that, and quick to read at every checkpoint.
std::string fingerprint(const Model& model) {
  Crc32 crc;
  for (Index k = 0; k < model.members(); ++k) {
    const Archive& archive = model.member(k).archive();
    for (const auto& [name, text] : archive.texts) crc.add(text.data(), text.size());
    for (const auto& [name, tensor] : archive.tensors) {
      crc.add(tensor.bytes.data(), std::min<std::size_t>(tensor.bytes.size(), 32768));
    }
  }
  return std::to_string(crc.value());
}

// Waits until the file is on the disk, so that a power cut after the rename cannot leave an empty one.
bool reached_disk([[maybe_unused]] const std::filesystem::path& file) {
#ifdef _WIN32
  return true;
#else
  const int descriptor = ::open(file.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool synced = ::fsync(descriptor) == 0;
  return ::close(descriptor) == 0 && synced;
#endif
}

}  // namespace

Archive checkpoint_of(Estimator& estimator, const std::string& note) {
  Archive archive;
  archive.texts = {{"format", kCheckpointFormat},
                   {"version", std::to_string(kCheckpointVersion)},
                   {"model", fingerprint(estimator.model())},
                   {"options", format_options(estimator.options())},
                   {"note", note}};
  ArchivedState state(&archive, nullptr);
  estimator.exchange(state);
  return archive;
}

Restored restore(std::shared_ptr<const Model> model, const Archive& checkpoint) {
  checkpoint.require_format(kCheckpointFormat, kCheckpointVersion);
  if (checkpoint.text("model") != fingerprint(*model)) throw InputError("is a checkpoint of another model");
  const EstimatorOptions options = parse_options(*model, checkpoint.text("options"));
  if (model->has_field() && options.filter.method == Method::Ensemble) {
    // The members must be in the file before any memory is set aside for them.
    const Element element = options.filter.single_precision ? Element::Float32 : Element::Float64;
    checkpoint.tensor("filter.departures", element, {model->states() * options.filter.ensemble.members});
  }
  Restored restored{std::make_unique<Estimator>(std::move(model), options), checkpoint.text("note")};
  ArchivedState state(nullptr, &checkpoint);
  restored.estimator->exchange(state);
  if (restored.estimator->model().has_field() && !restored.estimator->filter().mean().allFinite()) {
    throw InputError("holds an estimate that is not finite");
  }
  return restored;
}

void save_checkpoint(Estimator& estimator, const std::filesystem::path& file, const std::string& note) {
  const Archive archive = checkpoint_of(estimator, note);
  std::error_code error;
  if (std::filesystem::exists(file, error) && !std::filesystem::is_regular_file(file, error)) {
    throw InputError(file.string() + ": cannot be written: it is not a regular file");
  }
  // One fixed name, so that a process that is killed again and again leaves at most one scratch file.
  const auto scratch = std::filesystem::path(file) += ".partial";
  std::ofstream sink(scratch, std::ios::binary);
  write_archive(archive, sink);
  sink.close();
  if (sink && reached_disk(scratch)) {
    std::filesystem::rename(scratch, file, error);
    if (!error) return;
  } else {
    error.assign(errno, std::generic_category());
  }
  const std::string reason = error.message();
  std::filesystem::remove(scratch, error);
  throw InputError(file.string() + ": cannot be written: " + reason);
}

Restored load_checkpoint(std::shared_ptr<const Model> model, const std::filesystem::path& file) {
  try {
    return restore(std::move(model), read_archive(file));
  } catch (const Error& error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

}  // namespace windkf::core
