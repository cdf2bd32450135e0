// The callbacks of a numpy.random.BitGenerator. They may run without the GIL, and cannot fail.
#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <optional>
#include <type_traits>

#include "client/python/local/binding.h"
#include "client/python/local/source.h"
#include "client/python/local/without_gil.h"
#include "core/engines/stepping.h"
#include "core/streams/inputs.h"

namespace headwater::python {
namespace {

// The start of bitgen_t in numpy/random/bitgen.h, which NumPy keeps stable.
struct NumpyBitgen {
  void* state;
  uint64_t (*next_uint64)(void*);
  uint32_t (*next_uint32)(void*);
  double (*next_double)(void*);
  uint64_t (*next_raw)(void*);
};

// The error that this thread will raise when it is back in Python, and the words asked for since.
struct LateError {
  PyObject* kind = nullptr;
  uint64_t words = 0;
};
thread_local LateError late_error;

// The lock of the Python object keeps threads apart.
class Words {
 public:
  // `raised_later` makes an error into a class for PyThreadState_SetAsyncExc.
  Words(nb::handle capsule, nb::object raised_later) : raised_later_(std::move(raised_later)) {
    auto* const bitgen =
        static_cast<NumpyBitgen*>(PyCapsule_GetPointer(capsule.ptr(), "BitGenerator"));
    if (bitgen == nullptr) throw nb::python_error();
    *bitgen = {this, Callback<&Words::Next>, Callback<&Words::NextHalf>,
               Callback<&Words::NextDouble>, Callback<&Words::Next>};
  }

  // `consult(count, position)` raises or warns as a draw of those positions does. Seek must follow.
  void Open(const Source& source, uint64_t substream, nb::object consult) {
    const core::EngineTraits& traits = source.traits();
    if (traits.dimension != 0) Check(SamplerOf(source.seed().engine(), "uint64").status());
    generator_.reset();
    source_ = source;
    substream_ = substream;
    consult_ = std::move(consult);
    cost_ = core::PositionsPerWord(traits);
    half_step_ = cost_ == 1 && traits.touches_ends ? 0 : uint64_t{1} << 11;
  }

  void Seek(nb::handle position, nb::handle half) {
    generator_.reset();
    after_block_ = ToPosition(position);
    next_ = end_;
    block_size_ = kFirstBlock;
    half_ = half.is_none() ? std::nullopt : std::optional(nb::cast<uint32_t>(half));
  }

  nb::tuple Tell() const {
    return nb::make_tuple(FromPosition(after_block_ - static_cast<uint64_t>(end_ - next_) * cost_),
                          half_ ? nb::cast(*half_) : nb::none());
  }

  uint32_t cost() const { return cost_; }

 private:
  static constexpr size_t kFirstBlock = 16;
  static constexpr size_t kLargestBlock = 512;

  // Each fits one cache line, and is slower if it lies across two.
  template <auto kMethod>
  [[gnu::aligned(64)]] static std::invoke_result_t<decltype(kMethod), Words*> Callback(
      void* words) {
    return (static_cast<Words*>(words)->*kMethod)();
  }

  uint64_t Next() {
    if (next_ == end_) [[unlikely]] {
      return NextFromNewBlock();
    }
    return *next_++;
  }

  // As NumPy's 64-bit generators: the low half now, and the high half at the next such call.
  uint32_t NextHalf() {
    if (half_) return *std::exchange(half_, std::nullopt);
    if (next_ == end_ && !Refill()) return static_cast<uint32_t>(Filler());
    half_ = static_cast<uint32_t>(*next_ >> 32);
    return static_cast<uint32_t>(*next_++);
  }

  double NextDouble() {
    if (next_ == end_) [[unlikely]] {
      return UniformFromNewBlock();
    }
    return Uniform(*next_++);
  }
  // With the last of the 53 bits set, this is Headwater's uniform.
  double Uniform(uint64_t word) const { return core::Top53Uniform()(word | half_step_); }

  [[gnu::noinline]] uint64_t NextFromNewBlock() { return Refill() ? *next_++ : Filler(); }
  [[gnu::noinline]] double UniformFromNewBlock() { return Uniform(NextFromNewBlock()); }

  // The words that the substream has before this position.
  core::Uint128 WordsBefore(core::Uint128 end) const {
    return end > after_block_ ? (end - after_block_) / cost_ : 0;
  }

  bool Refill() {
    if (late_error.kind != nullptr) {
      // Again now and then, in case something has swallowed it.
      if (std::has_single_bit(++late_error.words)) WithGil([] { Interrupt(); });
      return false;
    }
    const core::EngineTraits& traits = source_->traits();
    const core::Uint128 room = WordsBefore(traits.capacity.positions);
    const core::Uint128 unrepeated =
        traits.cycle ? std::min(room, WordsBefore(*traits.cycle)) : room;
    if (unrepeated == 0 || !source_->quiet()) {
      bool may_go_on = false;
      WithGil([&] { may_go_on = Consult(); });
      if (!may_go_on || room == 0) return false;
    }
    const std::span<uint64_t> block(
        block_.data(), std::min<core::Uint128>(block_size_, unrepeated != 0 ? unrepeated : room));
    const auto first = static_cast<uint64_t>(after_block_);
    const BetweenForks whole;
    if (generator_ == nullptr) generator_ = source_->GeneratorAt(substream_, first);
    core::ReadWords(traits, *generator_, block);
    source_->Record(substream_, first, block.size() * cost_, std::as_bytes(block),
                    [] { return "uint64"; });
    after_block_ += block.size() * cost_;
    next_ = block.data();
    end_ = next_ + block.size();
    block_size_ = std::min(2 * block_size_, kLargestBlock);
    return true;
  }

  bool Consult() {
    try {
      consult_(cost_, FromPosition(after_block_));
      return true;
    } catch (nb::python_error& error) {
      late_error = {raised_later_(error.value()).release().ptr()};
      return false;
    }
  }

  static void Interrupt() {
    PyThreadState_SetAsyncExc(PyThread_get_thread_ident(), late_error.kind);
  }

  template <typename Work>
  static void WithGil(Work work) {
    const bool is_pythons = PyGILState_GetThisThreadState() != nullptr;
    const PyGILState_STATE before = PyGILState_Ensure();
    const bool was_pending = late_error.kind != nullptr;
    work();
    if (!was_pending && late_error.kind != nullptr) {
      if (is_pythons) {
        Interrupt();
      } else {  // This thread never goes back to Python, so the error can only be printed.
        PyErr_SetNone(late_error.kind);
        PyErr_WriteUnraisable(nullptr);
      }
    }
    PyGILState_Release(before);
  }

  // For a call whose result the error will replace. It must look random, or a sampler's rejection
  // loop might never end.
  uint64_t Filler() { return core::Mix64(fillers_ += 0x9E3779B97F4A7C15); }

  const uint64_t* next_ = nullptr;
  const uint64_t* end_ = nullptr;
  uint64_t half_step_ = 0;  // 0 on a seed that follows a convention of 53 bits.
  std::optional<uint32_t> half_;
  std::optional<Source> source_;
  std::unique_ptr<core::Generator> generator_;  // It stands at after_block_.
  uint64_t substream_ = 0;
  core::Uint128 after_block_ = 0;
  uint32_t cost_ = 1;
  size_t block_size_ = kFirstBlock;
  uint64_t fillers_ = 0;
  nb::object consult_;
  nb::object raised_later_;
  std::array<uint64_t, kLargestBlock> block_;
};

// NumPy draws inside `with lock`. Python 3.15 may keep a call's result before it raises a late
// error, so this lock runs `check`, any Python function, once it has let go.
struct RaisingLock {
  nb::object acquire;
  nb::object release;
  nb::object check;
};

}  // namespace

void BindWords(nb::module_& module) {
  nb::class_<RaisingLock>(module, "RaisingLock")
      .def(nb::init<nb::object, nb::object, nb::object>())
      .def_ro("acquire", &RaisingLock::acquire)
      .def_ro("release", &RaisingLock::release)
      .def("__enter__", [](const RaisingLock& lock) { return lock.acquire(); })
      .def("__exit__", [](const RaisingLock& lock, const nb::args& /*error*/) {
        lock.release();
        if (late_error.kind != nullptr) lock.check();
      });
  nb::class_<Words>(module, "Words")
      .def(nb::init<nb::handle, nb::object>())
      .def("open", &Words::Open)
      .def("seek", &Words::Seek, nb::arg("position"), nb::arg("half").none())
      .def("tell", &Words::Tell)
      .def_prop_ro("positions_per_word", &Words::cost)
      .def_static("delivered", [] { Py_XDECREF(std::exchange(late_error, {}).kind); });
}

}  // namespace headwater::python
