// A reader's position, and its small draws of numbers. It knows no law and no method of NumPy's:
// it takes calls of the form f(spec, size, None..., parameter=numbers..., method=word), and hands
// the rest, and all that would raise or warn, to the Python function that it stands in for.
#include <nanobind/stl/string.h>

#include <bit>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "client/python/local/form.h"
#include "client/python/local/source.h"
#include "client/python/local/without_gil.h"
#include "core/base/lru_cache.h"

namespace headwater::python {
namespace {

constexpr size_t kFormsOfReader = 24;
constexpr size_t kBytesOfForms = size_t{64} << 20;
constexpr Py_ssize_t kLongestKeptSpec = 4096;

// Looked up as the module loads, and never released.
struct Known {
  PyObject* method = nullptr;
  PyObject* empty = nullptr;
  PyObject* int64 = nullptr;
  PyObject* ndarray = nullptr;
  std::array<PyObject*, 4> dtypes = {};  // By ValueType.
} known;

// A call that may be taken. Python passes the same spec and names each time from one place.
struct Call {
  Call() {}  // Written out, so that the views are not cleared.
  Call(const Call&) = delete;
  ~Call() {
    for (size_t i = 0; i < viewed; ++i) PyBuffer_Release(&views[i]);
  }

  bool Read(PyObject* const* arguments, Py_ssize_t positional, PyObject* keywords);
  bool ReadArray(PyObject* array, size_t place);

  PyObject* spec = nullptr;
  PyObject* names = nullptr;
  PyObject* method = nullptr;
  uint32_t whole = 0;   // A bit for each number that is an integer.
  Numbers numbers;      // Of an array, the first.
  Py_ssize_t size = 0;  // 0 for a lone number.
  Arrays arrays = {};
  std::array<Py_buffer, 4> views;
  size_t viewed = 0;
};

// Only a short, plain row of float64 or int64, with an item for each value.
bool Call::ReadArray(PyObject* array, size_t place) {
  Py_buffer& view = views[viewed];
  if (PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
    PyErr_Clear();
    return false;
  }
  ++viewed;
  const absl::string_view format = view.format;
  if (view.ndim != 1 || view.itemsize != 8 || (format != "d" && format != "l") ||
      reinterpret_cast<uintptr_t>(view.buf) % 8 != 0) {
    return false;
  }
  const Py_ssize_t rows = view.shape[0];
  if (rows < 1 || rows >= static_cast<Py_ssize_t>(kWorkWorthReleasing)) return false;
  if (size != 0 && size != rows) return false;
  size = rows;
  if (format == "l") whole |= 1U << place;
  arrays[place] = static_cast<const std::byte*>(view.buf);
  std::memcpy(&numbers.bits[place], view.buf, 8);
  return true;
}

bool Call::Read(PyObject* const* arguments, Py_ssize_t positional, PyObject* keywords) {
  if (positional < 2 || !PyUnicode_CheckExact(arguments[0])) return false;
  spec = arguments[0];
  names = keywords;
  int overflow = 0;
  if (arguments[1] != Py_None) {
    if (!PyLong_CheckExact(arguments[1])) return false;
    size = PyLong_AsLongAndOverflow(arguments[1], &overflow);
    if (size < 1 || size >= static_cast<Py_ssize_t>(kWorkWorthReleasing)) return false;
  }
  for (Py_ssize_t i = 2; i < positional; ++i) {
    if (arguments[i] != Py_None) return false;
  }
  size_t filled = 0;
  for (Py_ssize_t i = 0, end = names == nullptr ? 0 : PyTuple_Size(names); i < end; ++i) {
    PyObject* const value = arguments[positional + i];
    if (PyTuple_GetItem(names, i) == known.method) {
      if (value == Py_None) continue;
      if (!PyUnicode_CheckExact(value)) return false;
      method = value;
    } else if (filled == numbers.bits.size()) {
      return false;
    } else if (PyLong_Check(value) ||
               Py_IS_TYPE(value, reinterpret_cast<PyTypeObject*>(known.int64))) {
      whole |= 1U << filled;
      numbers.bits[filled++] = PyLong_AsLongLongAndOverflow(value, &overflow);
      if (overflow != 0) return false;
    } else if (PyFloat_Check(value)) {
      numbers.bits[filled++] = std::bit_cast<uint64_t>(PyFloat_AsDouble(value));
    } else if (!Py_IS_TYPE(value, reinterpret_cast<PyTypeObject*>(known.ndarray)) ||
               !ReadArray(value, filled++)) {
      return false;
    }
  }
  return true;
}

core::LruCache<std::shared_ptr<Form>>& KeptForms() {
  static auto* const kForms = new core::LruCache<std::shared_ptr<Form>>(kBytesOfForms);
  return *kForms;
}

// A form grows while readers hold it, so each weighs it for the cache as it lets go.
std::shared_ptr<Form> HeldForm(std::string key, const std::shared_ptr<Form>& form) {
  return {form.get(), [key = std::move(key), form](Form* /*held*/) mutable {
            try {
              KeptForms().Put(std::move(key), form, form->MemoryBytes());
            } catch (const std::bad_alloc&) {
              // Another reader can make it again.
            }
          }};
}

// The form of a call, which other readers of the engine may have made. Null if it has none.
std::shared_ptr<Form> SharedForm(const core::EnginePtr& engine, const Call& call) {
  std::string spec;
  std::string method;
  if (!nb::try_cast(nb::handle(call.spec), spec)) return nullptr;
  if (call.method != nullptr) {
    if (!nb::try_cast(nb::handle(call.method), method)) return nullptr;
    if (method != "inversion" && method != "direct") return nullptr;
    if (method == "direct") spec += "(method=direct)";
  }
  std::string key = absl::StrCat(engine->serial(), "/", call.whole);
  std::vector<core::Column> columns;
  for (Py_ssize_t i = 0; call.names != nullptr && i < PyTuple_Size(call.names); ++i) {
    const nb::handle name = PyTuple_GetItem(call.names, i);
    if (name.ptr() == known.method) continue;
    const bool is_whole = (call.whole >> columns.size() & 1) != 0;
    columns.push_back({.parameter = nb::cast<std::string>(name),
                       .type = is_whole ? core::ValueType::kInt64 : core::ValueType::kFloat64});
    absl::StrAppend(&key, ",", columns.back().parameter);
  }
  absl::StrAppend(&key, "/", spec);
  if (auto kept = KeptForms().Get(key)) return HeldForm(std::move(key), *kept);
  const std::shared_ptr<Form> form = Form::Make(engine, spec, std::move(columns), call.numbers);
  if (form == nullptr) return nullptr;
  KeptForms().Put(key, form, form->MemoryBytes());
  return HeldForm(std::move(key), form);
}

// It draws only with the GIL, and only while no thread is inside the reader's lock.
class SmallDraws {
 public:
  SmallDraws(const Source& source, uint64_t substream)
      : source_(source),
        substream_(substream),
        end_(std::min(source.traits().capacity.positions,
                      source.traits().cycle.value_or(core::kTwoTo64))) {}

  nb::object position() const { return FromPosition(position_); }
  void set_position(nb::handle position) {
    ParkGenerator();
    position_ = ToPosition(position);
  }

  void Guard(nb::handle lock) {
    acquire_ = lock.attr("acquire");
    release_ = lock.attr("release");
  }
  void Enter() {
    acquire_();
    ++holders_;
    ParkGenerator();
  }
  void Exit(const nb::args& /*exception*/) {
    --holders_;
    release_();
  }

  // Null if the call is not taken.
  nb::object Take(const Call& call) {
    const Memo* memo = Find(call);
    // A seed that follows someone else warns at the first call of each form.
    if (memo == nullptr && source_.seed().like() == core::Like::kHeadwater) memo = Learn(call);
    if (memo == nullptr || memo->form == nullptr) return {};
    return call.size == 0 ? Lone(*memo->form, call) : Several(memo->form, call);
  }

  // After Python has answered a call.
  void Note(const Call& call) {
    if (Find(call) == nullptr) Learn(call, /*is_valid=*/true);
  }

 private:
  struct Memo {
    nb::object spec;
    nb::object names;
    nb::object method;
    uint32_t whole = 0;
    std::shared_ptr<Form> form;
  };

  const Memo* Find(const Call& call) const {
    for (const Memo& memo : memos_) {
      if (memo.spec.ptr() == call.spec && memo.names.ptr() == call.names &&
          memo.method.ptr() == call.method && memo.whole == call.whole) {
        return &memo;
      }
    }
    return nullptr;
  }

  // That a call has no form is remembered only if its numbers were not the cause.
  const Memo* Learn(const Call& call, bool is_valid = false) {
    if (PyUnicode_GetLength(call.spec) > kLongestKeptSpec) return nullptr;
    std::shared_ptr<Form> form = SharedForm(source_.seed().engine(), call);
    if (form == nullptr && !is_valid) return nullptr;
    Memo& memo = memos_.size() < kFormsOfReader ? memos_.emplace_back()
                                                : memos_[evictions_++ % kFormsOfReader];
    memo = {nb::borrow(call.spec), nb::borrow(call.names), nb::borrow(call.method), call.whole,
            std::move(form)};
    return &memo;
  }

  nb::object Lone(Form& form, const Call& call) {
    alignas(double) std::array<std::byte, sizeof(double)> value;
    if (!Fill(form, call, value)) return {};
    PyObject* const number = form.type() == core::ValueType::kFloat64
                                 ? PyFloat_FromDouble(std::bit_cast<double>(value))
                             : form.type() == core::ValueType::kInt64
                                 ? PyLong_FromLongLong(std::bit_cast<int64_t>(value))
                                 : PyLong_FromUnsignedLongLong(std::bit_cast<uint64_t>(value));
    if (number == nullptr) throw nb::python_error();
    return nb::steal(number);
  }

  // With its own hold on the form, since making the array may run any Python code.
  nb::object Several(std::shared_ptr<Form> form, const Call& call) {
    const nb::handle dtype = known.dtypes[static_cast<size_t>(form->type())];
    nb::object values = nb::handle(known.empty)(call.size, dtype);
    Py_buffer view;
    if (PyObject_GetBuffer(values.ptr(), &view, PyBUF_WRITABLE) != 0) throw nb::python_error();
    const std::span out(static_cast<std::byte*>(view.buf), static_cast<size_t>(view.len));
    PyBuffer_Release(&view);
    return Fill(*form, call, out) ? values : nb::object();
  }

  bool Fill(Form& form, const Call& call, std::span<std::byte> out) {
    const uint64_t positions = out.size() / sizeof(double) * form.cost();
    if (holders_ != 0 || generation_ != BetweenForks::Generation() ||
        position_ + positions > end_ || !source_.quiet()) {
      return false;
    }
    const auto first = static_cast<uint64_t>(position_);
    if (generator_ == nullptr) generator_ = source_.GeneratorAt(substream_, first);
    const core::Address at{source_.index(), substream_, first};
    if (call.viewed != 0) return FillRows(form, call, at, out);
    if (!form.Fill(call.numbers, *generator_, at, out)) return false;
    position_ += positions;
    source_.Record(substream_, first, positions, out, [&form] { return form.Spec(); });
    return true;
  }

  bool FillRows(Form& form, const Call& call, const core::Address& at, std::span<std::byte> out) {
    const auto rows = static_cast<uint64_t>(call.size);
    if (!form.TakeRows(call.numbers, call.arrays, rows)) return false;
    // One that stops among the rows stands at no known position.
    std::unique_ptr<core::Generator> generator = std::move(generator_);
    if (!form.FillRows(*generator, at, out).ok()) return false;
    generator_ = std::move(generator);
    position_ += core::Uint128{rows} * form.cost();
    internal::AuditAccount* const account = source_.account();
    if (account != nullptr &&
        account->Record({substream_, at.position, rows * form.cost(), rows}) != 0) {
      const uint64_t row = account->PickSample(rows - 1);
      account->Sample(substream_, at.position + row * form.cost(), form.SpecOfRow(row), {},
                      out.subspan(row * sizeof(double), sizeof(double)));
    }
    return true;
  }

  // Leaves it for the next draw from here, since some engines take milliseconds to jump.
  void ParkGenerator() {
    if (generator_ != nullptr && position_ < core::kTwoTo64) {
      Source::caches().KeepGenerator(
          *source_.seed().engine(), {source_.index(), substream_, static_cast<uint64_t>(position_)},
          std::move(generator_));
    }
    generator_.reset();
  }

  Source source_;
  uint64_t substream_;
  core::Uint128 end_;  // Of the positions that need no error and no warning.
  core::Uint128 position_ = 0;
  std::unique_ptr<core::Generator> generator_;  // It stands at position_.
  uint64_t generation_ = BetweenForks::Generation();
  int holders_ = 0;
  nb::object acquire_;
  nb::object release_;
  std::vector<Memo> memos_;
  size_t evictions_ = 0;
};

struct StandIn {
  nb::object owner;
  SmallDraws* draws;
  nb::object function;
};

// By Python's own convention, since a binding's dispatch would take as long as the draw.
PyObject* CallStandIn(PyObject* self, PyObject* const* arguments, Py_ssize_t positional,
                      PyObject* keywords) {
  const StandIn& stand_in = *nb::inst_ptr<StandIn>(self);
  Call call;
  const bool is_plain = call.Read(arguments, positional, keywords);
  try {
    if (nb::object taken = is_plain ? stand_in.draws->Take(call) : nb::object()) {
      return taken.release().ptr();
    }
    nb::object answer = nb::steal(PyObject_Vectorcall(stand_in.function.ptr(), arguments,
                                                      static_cast<size_t>(positional), keywords));
    if (answer.is_valid() && is_plain) stand_in.draws->Note(call);
    return answer.release().ptr();
  } catch (nb::python_error& error) {
    error.restore();
    return nullptr;
  } catch (const std::bad_alloc&) {
    return PyErr_NoMemory();
  }
}

nb::object MakeStandIn(nb::pointer_and_handle<SmallDraws> draws, nb::object function) {
  static PyMethodDef definition = {
      "stand_in", reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(CallStandIn)),
      METH_FASTCALL | METH_KEYWORDS, nullptr};
  const nb::object self = nb::cast(StandIn{nb::borrow(draws.h), draws.p, std::move(function)});
  PyObject* const made = PyCFunction_NewEx(&definition, self.ptr(), nullptr);
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

}  // namespace

void BindSmallDraws(nb::module_& module) {
  const nb::module_ numpy = nb::module_::import_("numpy");
  const auto kept = [](nb::object object) { return object.release().ptr(); };
  const auto dtype = [&](const char* name) { return kept(numpy.attr("dtype")(name)); };
  known = {.method = PyUnicode_InternFromString("method"),
           .empty = kept(numpy.attr("empty")),
           .int64 = kept(numpy.attr("int64")),
           .ndarray = kept(numpy.attr("ndarray")),
           .dtypes = {dtype("float64"), dtype("float32"), dtype("int64"), dtype("uint64")}};

  const nb::class_<StandIn> stand_in(module, "StandIn");
  nb::class_<SmallDraws>(module, "SmallDraws")
      .def(nb::init<const Source&, uint64_t>())
      .def_prop_rw("position", &SmallDraws::position, &SmallDraws::set_position)
      .def("guarded_by",
           [](nb::pointer_and_handle<SmallDraws> draws, nb::handle lock) {
             draws.p->Guard(lock);
             return nb::borrow(draws.h);
           })
      .def("__enter__", &SmallDraws::Enter)
      .def("__exit__", &SmallDraws::Exit)
      .def("stand_in", MakeStandIn);
}

}  // namespace headwater::python
