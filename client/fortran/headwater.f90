! Headwater for Fortran 2018, over the C interface. Compile this file with your program.
!
!   call client%connect_local()
!   call client%checkout('pricing-2027/paths', paths)
!   call paths%reader(rng, substream=replication)
!   call rng%draw('normal(sd=' // hw_text(sd) // ')', shocks)
!
! Values fill a real64, real32 or int64 scalar or array of any rank, in array element order. Text
! loses its trailing blanks. An error stops the program with its message, unless `stat` is given:
! that gets 0 or a code of headwater.h, and `errmsg` the message, where an index counts from 0. A
! reader has then not moved, and the values are undefined.
!
! A substream, a position or a seed is an int32 or an int64. An int64 stands for its bits, so those
! from 2^63 up, as claims are, look negative: print them with hw_unsigned.
!
! A client, stream or reader is like a pointer: a copy is the same handle, and opening a variable
! again leaves the old handle to its copies. Only `free` releases one, with all its copies. Call it
! once for each opening, and for a stream after its readers. Threads may share a client or a stream,
! but not a reader.
module headwater
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: int32, int64, real32, real64
  implicit none
  private
  public :: hw_client, hw_stream, hw_reader, hw_each, hw_key, hw_text, hw_unsigned, operator(//)

  integer, parameter, public :: hw_invalid_argument = 3, hw_not_found = 5, hw_already_exists = 6, &
    hw_permission_denied = 7, hw_resource_exhausted = 8, hw_failed_precondition = 9, &
    hw_out_of_range = 11, hw_unimplemented = 12, hw_internal = 13, hw_unavailable = 14, &
    hw_data_loss = 15, hw_unauthenticated = 16
  integer(c_int), parameter :: as_real64 = 1, as_real32 = 2, as_int64 = 3, as_text = 16

  type :: hw_client
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: connect, connect_local, create_seed, checkout, restore, free => free_client
  end type

  type :: hw_stream
    type(c_ptr), private :: handle = c_null_ptr
    type(c_ptr), pointer, private :: shared => null()  ! Outlives `free`, so that readers can tell.
  contains
    procedure :: claim, reader => open_reader, at, free => free_stream
  end type

  type :: hw_reader
    type(c_ptr), private :: handle = c_null_ptr
    type(c_ptr), pointer, private :: stream => null()  ! For the shapes of variates.
    logical, private :: owns_stream = .false.
    integer(int64), private :: keys = 1
  contains
    procedure, private :: draw_real64, draw_real32, draw_int64
    generic :: draw => draw_real64, draw_real32, draw_int64
    procedure :: skip, tell, save => save_reader, free => free_reader
  end type

  ! A copy of one column or of one part of a key.
  type :: items
    character(:), allocatable :: name, texts  ! Each text ends in a NUL, and takes `width`.
    real(real64), allocatable :: reals(:)
    integer(int64), allocatable :: wholes(:)
    integer :: width = 1
  end type

  ! Parameters with a value for each variate: hw_each('n', susceptible) // hw_each('p', risk).
  ! A list, such as multinomial's p, has `width` values for each.
  type :: hw_each
    type(items), allocatable, private :: list(:)
  end type

  ! One to four parts, each one integer or text or an array: hw_key(ids) // hw_key('births').
  type :: hw_key
    type(items), allocatable, private :: list(:)
  end type

  interface hw_each
    module procedure each_real64, each_real32, each_int64, each_int32
  end interface
  interface hw_key
    module procedure key_int64, key_int32, key_text, key_texts
  end interface
  ! In place of an array constructor, whose copies gfortran never frees.
  interface operator(//)
    module procedure join_each, join_keys
  end interface

  type, bind(c) :: c_setting
    type(c_ptr) :: name, value
  end type
  type, bind(c) :: c_column
    type(c_ptr) :: name
    integer(c_int) :: type
    type(c_ptr) :: values
    integer(c_size_t) :: rows, width
  end type
  type, bind(c) :: c_key_part
    integer(c_int) :: type
    type(c_ptr) :: items
    integer(c_size_t) :: count
  end type
  type, bind(c) :: c_draw_options
    type(c_ptr) :: columns = c_null_ptr
    integer(c_size_t) :: column_count = 0
    integer(c_int64_t) :: first_variate = 0
    integer(c_int) :: antithetic = 0
    integer(c_int64_t) :: threads = 0, reserved(3) = 0
  end type

  interface
    integer(c_int) function hw_connect(server, settings, count, client) bind(c)
      import
      character(kind=c_char), intent(in) :: server(*)
      type(c_setting), intent(in) :: settings(*)
      integer(c_size_t), value :: count
      type(c_ptr), intent(out) :: client
    end function
    integer(c_int) function hw_connect_local(exports, count, settings, none, client) bind(c)
      import
      type(c_ptr), intent(in) :: exports(*)
      type(c_ptr), value :: settings
      integer(c_size_t), value :: count, none
      type(c_ptr), intent(out) :: client
    end function
    integer(c_int) function hw_create_seed(client, id, settings, count) bind(c)
      import
      type(c_ptr), value :: client
      character(kind=c_char), intent(in) :: id(*)
      type(c_setting), intent(in) :: settings(*)
      integer(c_size_t), value :: count
    end function
    integer(c_int) function hw_checkout(client, name, stream) bind(c)
      import
      type(c_ptr), value :: client
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: stream
    end function
    integer(c_int) function hw_reader_restore(client, saved, reader) bind(c)
      import
      type(c_ptr), value :: client
      character(kind=c_char), intent(in) :: saved(*)
      type(c_ptr), intent(out) :: reader
    end function
    integer(c_int) function hw_claim(stream, worker, substream) bind(c)
      import
      type(c_ptr), value :: stream
      character(kind=c_char), intent(in) :: worker(*)
      integer(c_int64_t), intent(out) :: substream
    end function
    integer(c_int) function hw_reader_open(stream, substream, position, reader) bind(c)
      import
      type(c_ptr), value :: stream
      integer(c_int64_t), value :: substream, position
      type(c_ptr), intent(out) :: reader
    end function
    integer(c_int) function hw_at(stream, key, count, substream, reader) bind(c)
      import
      type(c_ptr), value :: stream
      type(c_key_part), intent(in) :: key(*)
      integer(c_size_t), value :: count
      integer(c_int64_t), value :: substream
      type(c_ptr), intent(out) :: reader
    end function
    integer(c_int) function hw_read(reader, spec, options, type, out, count) bind(c)
      import
      type(c_ptr), value :: reader, out
      character(kind=c_char), intent(in) :: spec(*)
      type(c_draw_options), intent(in) :: options
      integer(c_int), value :: type
      integer(c_size_t), value :: count
    end function
    integer(c_int) function hw_shape_of(stream, spec, options, layout, shape) bind(c)
      import
      type(c_ptr), value :: stream
      character(kind=c_char), intent(in) :: spec(*)
      type(c_draw_options), intent(in) :: options
      integer(c_int64_t), intent(out) :: layout(3), shape(4)
    end function
    integer(c_int) function hw_reader_skip(reader, spec, variates) bind(c)
      import
      type(c_ptr), value :: reader
      character(kind=c_char), intent(in) :: spec(*)
      integer(c_int64_t), value :: variates
    end function
    integer(c_int) function hw_reader_position(reader, position) bind(c)
      import
      type(c_ptr), value :: reader
      integer(c_int64_t), intent(out) :: position
    end function
    integer(c_int) function hw_reader_save(reader, saved) bind(c)
      import
      type(c_ptr), value :: reader
      type(c_ptr), intent(out) :: saved
    end function
    type(c_ptr) function hw_last_error() bind(c)
      import
    end function
    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

  abstract interface
    subroutine c_free(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end subroutine
  end interface
  procedure(c_free), bind(c, name='hw_client_free') :: hw_client_free
  procedure(c_free), bind(c, name='hw_stream_free') :: hw_stream_free
  procedure(c_free), bind(c, name='hw_reader_free') :: hw_reader_free
  procedure(c_free), bind(c, name='hw_text_free') :: hw_text_free

contains

  ! Text, numbers and errors.

  pure function terminated(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1) :: terminated
    terminated = trim(text) // c_null_char
  end function

  subroutine copy_text(from, text)
    type(c_ptr), intent(in) :: from
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(from, letters, [strlen(from)])
    allocate (character(size(letters)) :: text)
    text = transfer(letters, text)
  end subroutine

  ! The results of hw_text and hw_unsigned get their length from these. With a deferred one they
  ! would not be safe in gfortran's threads.
  pure character(32) function padded(number)
    class(*), intent(in) :: number
    padded = 'not_a_number'
    select type (number)
    type is (real(real64)); write (padded, '(es25.16e3)') number
    type is (real(real32)); write (padded, '(es25.16e3)') real(number, real64)
    type is (integer(int64)); write (padded, '(i0)') number
    type is (integer(int32)); write (padded, '(i0)') number
    end select
    padded = adjustl(padded)
    if (padded == 'Infinity' .or. padded == '+Infinity') padded = 'inf'
    if (padded == '-Infinity') padded = '-inf'
  end function

  pure character(20) function padded_unsigned(bits)
    integer(int64), intent(in) :: bits
    integer(int64) :: half
    half = shiftr(bits, 1)
    write (padded_unsigned, '(i0.0, i1)') half / 5, 2 * mod(half, 5_int64) + iand(bits, 1_int64)
    padded_unsigned = adjustl(padded_unsigned)
  end function

  ! A real or an integer for a spec, with every digit that it needs.
  pure function hw_text(number)
    class(*), intent(in) :: number
    character(len_trim(padded(number))) :: hw_text
    hw_text = padded(number)
  end function

  ! A substream or a position as the command line writes it.
  pure function hw_unsigned(bits)
    integer(int64), intent(in) :: bits
    character(len_trim(padded_unsigned(bits))) :: hw_unsigned
    hw_unsigned = padded_unsigned(bits)
  end function

  subroutine fail(code, message, stat, errmsg)
    integer, intent(in) :: code
    character(*), intent(in) :: message
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (.not. present(stat)) error stop 'headwater: ' // message
    stat = code
    if (present(errmsg)) errmsg = message
  end subroutine

  subroutine report(code, stat, errmsg)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(:), allocatable :: message
    if (present(stat)) stat = 0
    if (code == 0) return
    call copy_text(hw_last_error(), message)
    call fail(int(code), message, stat, errmsg)
  end subroutine

  ! Gives 0 for a number that is absent.
  logical function is_refused(name, number, bits, stat, errmsg)
    character(*), intent(in) :: name
    class(*), intent(in), optional :: number
    integer(int64), intent(out) :: bits
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    bits = 0
    is_refused = present(number)
    if (.not. present(number)) return
    select type (number)
    type is (integer(int64))
      bits = number
      is_refused = .false.
    type is (integer(int32))
      bits = number
      is_refused = number < 0
    end select
    if (is_refused) call fail(hw_invalid_argument, name // &
      ': must be an int64, or an int32 of at least 0; got ' // hw_text(number), stat, errmsg)
  end function

  ! Adds a setting that is present to `text`, as its name and value with a NUL after each.
  subroutine add_setting(text, name, value)
    character(:), allocatable, intent(inout) :: text
    character(*), intent(in) :: name
    character(*), intent(in), optional :: value
    if (present(value)) text = text // terminated(name) // terminated(value)
  end subroutine

  function settings_in(text) result(settings)
    character(*), intent(in), target :: text
    type(c_setting), allocatable :: settings(:)
    integer :: name, value
    allocate (settings(0))
    name = 1
    do while (name < len(text))
      value = name + index(text(name:), c_null_char)
      settings = [settings, c_setting(c_loc(text(name:name)), c_loc(text(value:value)))]
      name = value + index(text(value:), c_null_char)
    end do
  end function

  ! Columns and keys.

  type(hw_each) function each_real64(name, values, width) result(each)
    character(*), intent(in) :: name
    real(real64), intent(in) :: values(:)
    integer, intent(in), optional :: width
    call name_column(each, name, width)
    each%list(1)%reals = values
  end function

  type(hw_each) function each_real32(name, values, width) result(each)
    character(*), intent(in) :: name
    real(real32), intent(in) :: values(:)
    integer, intent(in), optional :: width
    each = each_real64(name, real(values, real64), width)
  end function

  type(hw_each) function each_int64(name, values, width) result(each)
    character(*), intent(in) :: name
    integer(int64), intent(in) :: values(:)
    integer, intent(in), optional :: width
    call name_column(each, name, width)
    each%list(1)%wholes = values
  end function

  type(hw_each) function each_int32(name, values, width) result(each)
    character(*), intent(in) :: name
    integer(int32), intent(in) :: values(:)
    integer, intent(in), optional :: width
    each = each_int64(name, int(values, int64), width)
  end function

  subroutine name_column(each, name, width)
    type(hw_each), intent(out) :: each
    character(*), intent(in) :: name
    integer, intent(in), optional :: width
    allocate (each%list(1))
    each%list(1)%name = terminated(name)
    if (present(width)) each%list(1)%width = width
  end subroutine

  type(hw_key) function key_int64(values) result(key)
    integer(int64), intent(in), contiguous, target :: values(..)
    integer(int64), pointer :: flat(:)
    call c_f_pointer(address_of(values), flat, [size(values, kind=int64)])
    allocate (key%list(1))
    key%list(1)%wholes = flat
  end function

  type(hw_key) function key_int32(values) result(key)
    integer(int32), intent(in), contiguous, target :: values(..)
    integer(int32), pointer :: flat(:)
    call c_f_pointer(address_of(values), flat, [size(values, kind=int64)])
    allocate (key%list(1))
    key%list(1)%wholes = int(flat, int64)
  end function

  type(hw_key) function key_text(text) result(key)
    character(*), intent(in) :: text
    allocate (key%list(1))
    call set_texts(key%list(1), [text])
  end function

  type(hw_key) function key_texts(texts) result(key)
    character(*), intent(in) :: texts(:)
    allocate (key%list(1))
    call set_texts(key%list(1), texts)
  end function

  subroutine set_texts(part, texts)
    type(items), intent(out) :: part
    character(*), intent(in) :: texts(:)
    integer(int64) :: i
    part%width = len(texts) + 1
    allocate (character(part%width * size(texts, kind=int64)) :: part%texts)
    do i = 1, size(texts, kind=int64)
      part%texts((i - 1) * part%width + 1:i * part%width) = terminated(texts(i))
    end do
  end subroutine

  ! The C pointers to each text of `part`.
  function texts_in(part) result(pointers)
    type(items), intent(in), target :: part
    type(c_ptr), allocatable :: pointers(:)
    integer(int64) :: i, first
    allocate (pointers(len(part%texts, int64) / part%width))
    do i = 1, size(pointers, kind=int64)
      first = (i - 1) * part%width + 1
      pointers(i) = c_loc(part%texts(first:first))
    end do
  end function

  ! c_loc takes no empty array.
  type(c_ptr) function address_of(values)
    type(*), intent(in), contiguous, target :: values(..)
    integer(int64), save, target :: nothing
    address_of = c_loc(nothing)
    if (size(values, kind=int64) > 0) address_of = c_loc(values)
  end function

  type(hw_each) function join_each(left, right) result(both)
    type(hw_each), intent(in) :: left, right
    call append(both%list, left%list)
    call append(both%list, right%list)
  end function

  type(hw_key) function join_keys(left, right) result(both)
    type(hw_key), intent(in) :: left, right
    call append(both%list, left%list)
    call append(both%list, right%list)
  end function

  subroutine append(list, more)
    type(items), allocatable, intent(inout) :: list(:)
    type(items), allocatable, intent(in) :: more(:)
    type(items), allocatable :: longer(:)
    integer :: i
    allocate (longer(length_of(list) + length_of(more)))
    do i = 1, length_of(list)
      longer(i) = list(i)
    end do
    do i = 1, length_of(more)
      longer(length_of(list) + i) = more(i)
    end do
    call move_alloc(longer, list)
  end subroutine

  pure integer function length_of(list)
    type(items), allocatable, intent(in) :: list(:)
    length_of = 0
    if (allocated(list)) length_of = size(list)
  end function

  ! Clients.

  ! `server` is HOST:PORT, and `compute` is 'server' or 'local'. They, the token and the settings of
  ! TLS default to their HEADWATER_ variables.
  subroutine connect(client, server, compute, stat, errmsg)
    class(hw_client), intent(inout) :: client
    character(*), intent(in), optional :: server, compute
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(:), allocatable :: address
    character(:), allocatable, target :: text
    type(c_setting), allocatable :: settings(:)
    address = c_null_char
    if (present(server)) address = terminated(server)
    text = ''
    call add_setting(text, 'compute', compute)
    allocate (settings, source=settings_in(text))
    call report(hw_connect(address, settings, size(settings, kind=c_size_t), client%handle), &
                stat, errmsg)
  end subroutine

  ! With no server. `exports` are files from `headwater export`.
  subroutine connect_local(client, exports, stat, errmsg)
    class(hw_client), intent(inout) :: client
    character(*), intent(in), optional :: exports(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(items), target :: paths
    type(c_ptr), allocatable :: pointers(:)
    paths%texts = ''
    if (present(exports)) call set_texts(paths, exports)
    allocate (pointers, source=texts_in(paths))
    call report(hw_connect_local(pointers, size(pointers, kind=c_size_t), c_null_ptr, 0_c_size_t, &
                                 client%handle), stat, errmsg)
  end subroutine

  ! As `headwater seed create`.
  subroutine create_seed(client, id, engine, seed, like, stat, errmsg)
    class(hw_client), intent(in) :: client
    character(*), intent(in) :: id
    character(*), intent(in), optional :: engine, like
    class(*), intent(in), optional :: seed
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(:), allocatable, target :: text
    type(c_setting), allocatable :: settings(:)
    integer(int64) :: bits
    if (is_refused('seed', seed, bits, stat, errmsg)) return
    text = ''
    call add_setting(text, 'engine', engine)
    call add_setting(text, 'like', like)
    if (present(seed)) call add_setting(text, 'seed', hw_unsigned(bits))
    allocate (settings, source=settings_in(text))
    call report(hw_create_seed(client%handle, terminated(id), settings, &
                               size(settings, kind=c_size_t)), stat, errmsg)
  end subroutine

  ! `name` is 'SEED_ID/NAME'.
  subroutine checkout(client, name, stream, stat, errmsg)
    class(hw_client), intent(in) :: client
    character(*), intent(in) :: name
    type(hw_stream), intent(out) :: stream
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call report(hw_checkout(client%handle, terminated(name), stream%handle), stat, errmsg)
    if (c_associated(stream%handle)) allocate (stream%shared, source=stream%handle)
  end subroutine

  ! Goes on from a reader's `save`, in any language.
  subroutine restore(client, saved, reader, stat, errmsg)
    class(hw_client), intent(in) :: client
    character(*), intent(in) :: saved
    type(hw_reader), intent(out) :: reader
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(hw_stream) :: stream
    character(len(saved)) :: words
    call report(hw_reader_restore(client%handle, terminated(saved), reader%handle), stat, errmsg)
    if (.not. c_associated(reader%handle)) return
    words = adjustl(saved)
    words = adjustl(words(index(words, ' '):))  ! The second word names the stream.
    call client%checkout(words(:index(words, ' ')), stream, stat, errmsg)
    reader%stream => stream%shared
    reader%owns_stream = associated(stream%shared)
    if (.not. reader%owns_stream) call reader%free()
  end subroutine

  subroutine free_client(client)
    class(hw_client), intent(inout) :: client
    call hw_client_free(client%handle)
    client%handle = c_null_ptr
  end subroutine

  ! Streams.

  ! A substream that no other worker's key has. The same key gets the same one again.
  subroutine claim(stream, worker, substream, stat, errmsg)
    class(hw_stream), intent(in) :: stream
    character(*), intent(in) :: worker
    integer(int64), intent(out) :: substream
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call report(hw_claim(stream%handle, terminated(worker), substream), stat, errmsg)
  end subroutine

  ! A reader moves on with each draw, and so uses no uniform twice.
  subroutine open_reader(stream, reader, substream, position, stat, errmsg)
    class(hw_stream), intent(in) :: stream
    type(hw_reader), intent(out) :: reader
    class(*), intent(in) :: substream
    class(*), intent(in), optional :: position
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(int64) :: number, start
    reader%stream => stream%shared
    if (is_refused('substream', substream, number, stat, errmsg)) return
    if (is_refused('position', position, start, stat, errmsg)) return
    call report(hw_reader_open(stream%handle, number, start, reader%handle), stat, errmsg)
  end subroutine

  ! A reader for keys. A draw gives each key the same number of variates, key after key.
  subroutine at(stream, reader, key, substream, stat, errmsg)
    class(hw_stream), intent(in) :: stream
    type(hw_reader), intent(out) :: reader
    type(hw_key), intent(in), target :: key
    class(*), intent(in) :: substream
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type :: pointers
      type(c_ptr), allocatable :: to(:)
    end type
    type(pointers), target :: texts(length_of(key%list))
    type(c_key_part) :: parts(length_of(key%list))
    integer(int64) :: number
    integer :: i
    reader%stream => stream%shared
    if (is_refused('substream', substream, number, stat, errmsg)) return
    do i = 1, size(parts)
      if (allocated(key%list(i)%wholes)) then
        parts(i) = c_key_part(as_int64, address_of(key%list(i)%wholes), &
                              size(key%list(i)%wholes, kind=c_size_t))
      else
        texts(i)%to = texts_in(key%list(i))
        parts(i) = c_key_part(as_text, address_of(texts(i)%to), size(texts(i)%to, kind=c_size_t))
      end if
      if (parts(i)%count /= 1) reader%keys = parts(i)%count
    end do
    call report(hw_at(stream%handle, parts, size(parts, kind=c_size_t), number, reader%handle), &
                stat, errmsg)
  end subroutine

  subroutine free_stream(stream)
    class(hw_stream), intent(inout) :: stream
    call hw_stream_free(stream%handle)
    stream%handle = c_null_ptr
    if (associated(stream%shared)) stream%shared = c_null_ptr
  end subroutine

  ! Readers.

  subroutine draw_real64(reader, spec, values, each, antithetic, threads, stat, errmsg)
    class(hw_reader), intent(inout) :: reader
    character(*), intent(in) :: spec
    real(real64), intent(out), contiguous, target :: values(..)
    type(hw_each), intent(in), optional :: each
    logical, intent(in), optional :: antithetic
    integer, intent(in), optional :: threads
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call fill(reader, spec, as_real64, address_of(values), shape(values, int64), each, &
              antithetic, threads, stat, errmsg)
  end subroutine

  subroutine draw_real32(reader, spec, values, each, antithetic, threads, stat, errmsg)
    class(hw_reader), intent(inout) :: reader
    character(*), intent(in) :: spec
    real(real32), intent(out), contiguous, target :: values(..)
    type(hw_each), intent(in), optional :: each
    logical, intent(in), optional :: antithetic
    integer, intent(in), optional :: threads
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call fill(reader, spec, as_real32, address_of(values), shape(values, int64), each, &
              antithetic, threads, stat, errmsg)
  end subroutine

  subroutine draw_int64(reader, spec, values, each, antithetic, threads, stat, errmsg)
    class(hw_reader), intent(inout) :: reader
    character(*), intent(in) :: spec
    integer(int64), intent(out), contiguous, target :: values(..)
    type(hw_each), intent(in), optional :: each
    logical, intent(in), optional :: antithetic
    integer, intent(in), optional :: threads
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call fill(reader, spec, as_int64, address_of(values), shape(values, int64), each, &
              antithetic, threads, stat, errmsg)
  end subroutine

  subroutine fill(reader, spec, type, out, extents, each, antithetic, threads, stat, errmsg)
    type(hw_reader), intent(in) :: reader
    character(*), intent(in) :: spec
    integer(c_int), intent(in) :: type
    type(c_ptr), intent(in) :: out
    integer(int64), intent(in) :: extents(:)
    type(hw_each), intent(in), optional, target :: each
    logical, intent(in), optional :: antithetic
    integer, intent(in), optional :: threads
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_column), allocatable, target :: columns(:)
    type(c_draw_options) :: options
    integer :: i
    if (present(antithetic)) options%antithetic = merge(1, 0, antithetic)
    if (present(threads)) options%threads = threads
    if (present(each)) options%column_count = length_of(each%list)
    allocate (columns(options%column_count))
    options%columns = address_of(columns)
    do i = 1, size(columns)
      columns(i) = column_in(each%list(i))
      if (columns(i)%width == 1 .and. takes_list(spec, each%list(i)%name)) then
        call fail(hw_invalid_argument, 'width: must be given, and at least 2, for the list ' // &
                  each%list(i)%name(:len(each%list(i)%name) - 1), stat, errmsg)
        return
      end if
      if (columns(i)%rows >= 0) cycle
      call fail(hw_invalid_argument, "width: must be at least 1, and divide the column's size; " &
                // 'got ' // hw_text(each%list(i)%width), stat, errmsg)
      return
    end do
    if (size(extents) > 1 .and. c_associated(reader%handle)) then
      if (.not. fits(reader, spec, options, extents, stat, errmsg)) return
    end if
    call report(hw_read(reader%handle, terminated(spec), options, type, out, &
                        int(product(extents), c_size_t)), stat, errmsg)
  end subroutine

  ! Whether a parameter of the catalogue is a list of numbers. `name` ends in a NUL.
  logical function takes_list(spec, name)
    character(*), intent(in) :: spec, name
    character(len(name) + 1) :: word
    word = ' ' // name(index(name, '.', back=.true.) + 1:len(name) - 1)
    takes_list = index(' weights values sample edges counts x cdf density rates covariance ' // &
                       'correlation times ', trim(word) // ' ') > 0
    if (index(spec, 'multinomial') + index(spec, 'multivariate') + index(spec, 'dirichlet') > 0) &
      takes_list = takes_list .or. index(' p alpha mean scale ', trim(word) // ' ') > 0
  end function

  ! Whether an array has each variate along its first dimensions, and the keys along its last.
  logical function fits(reader, spec, options, extents, stat, errmsg)
    type(hw_reader), intent(in) :: reader
    character(*), intent(in) :: spec
    type(c_draw_options), intent(in) :: options
    integer(int64), intent(in) :: extents(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(c_int64_t) :: layout(3), variate(4)
    integer(c_int) :: code
    integer :: axes
    fits = .false.
    if (reader%keys /= 1 .and. extents(size(extents)) /= reader%keys) then
      call fail(hw_invalid_argument, 'values: the last extent must be the number of keys, ' // &
                hw_text(reader%keys) // '; got ' // hw_text(extents(size(extents))), stat, errmsg)
      return
    end if
    code = hw_shape_of(reader%stream, terminated(spec), options, layout, variate)
    call report(code, stat, errmsg)
    if (code /= 0) return
    axes = count(variate /= 0)
    fits = layout(2) == 1 .or. layout(2) == extents(1)  ! The values in a variate.
    if (.not. fits .and. axes <= size(extents)) fits = all(extents(:axes) == variate(axes:1:-1))
    if (.not. fits) call fail(hw_invalid_argument, 'values: a variate lies along the first ' // &
      'dimensions, so the first extent must be ' // hw_text(variate(axes)) // &
      ', and any others of the variate must follow; got ' // hw_text(extents(1)), stat, errmsg)
  end function

  ! It has -1 rows if its width does not fit.
  type(c_column) function column_in(part) result(column)
    type(items), intent(in), target :: part
    integer(c_size_t) :: numbers
    column = c_column(c_loc(part%name), as_real64, c_null_ptr, -1, part%width)
    if (allocated(part%reals)) then
      column%values = address_of(part%reals)
      numbers = size(part%reals, kind=c_size_t)
    else
      column%type = as_int64
      column%values = address_of(part%wholes)
      numbers = size(part%wholes, kind=c_size_t)
    end if
    if (column%width < 1) return
    if (mod(numbers, column%width) == 0) column%rows = numbers / column%width
  end function

  ! Moves on as if this many variates had been drawn.
  subroutine skip(reader, spec, variates, stat, errmsg)
    class(hw_reader), intent(inout) :: reader
    character(*), intent(in) :: spec
    class(*), intent(in) :: variates
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(int64) :: count
    if (is_refused('variates', variates, count, stat, errmsg)) return
    if (count < 0) then
      call fail(hw_invalid_argument, 'variates: must be at least 0; got ' // hw_text(count), &
                stat, errmsg)
    else
      call report(hw_reader_skip(reader%handle, terminated(spec), count), stat, errmsg)
    end if
  end subroutine

  ! Where the next variate starts.
  subroutine tell(reader, position, stat, errmsg)
    class(hw_reader), intent(in) :: reader
    integer(int64), intent(out) :: position
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call report(hw_reader_position(reader%handle, position), stat, errmsg)
  end subroutine

  ! One line of text for `restore`.
  subroutine save_reader(reader, saved, stat, errmsg)
    class(hw_reader), intent(in) :: reader
    character(:), allocatable, intent(out) :: saved
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_ptr) :: text
    call report(hw_reader_save(reader%handle, text), stat, errmsg)
    if (c_associated(text)) call copy_text(text, saved)
    call hw_text_free(text)
  end subroutine

  subroutine free_reader(reader)
    class(hw_reader), intent(inout) :: reader
    type(hw_stream) :: own
    call hw_reader_free(reader%handle)
    reader%handle = c_null_ptr
    if (.not. reader%owns_stream) return
    own%handle = reader%stream
    call own%free()  ! gfortran 12 miscompiles a second call of hw_stream_free.
    deallocate (reader%stream)
    reader%owns_stream = .false.
  end subroutine

end module
