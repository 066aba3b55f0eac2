// The operations of PTX that are more than one operator in C.

#include <fenv.h>

#define REINTERPRET(From, To, value) ((union { From from; To to; }){value}.to)
#define f32_from_bits(value) REINTERPRET(u32, f32, value)
#define f64_from_bits(value) REINTERPRET(u64, f64, value)
#define f32_to_bits(value) REINTERPRET(f32, u32, value)
#define f64_to_bits(value) REINTERPRET(f64, u64, value)

// Flushing each result by hand triples the time of a kernel that is compiled with --ftz=true, so
// such a kernel runs in the processor's own flushing mode where that is known.
#if FLUSHES_THROUGHOUT && defined(__x86_64__)
#define flush_subnormal(x) (x)
#define IN_FLOAT_MODE(call)                                               \
    const u32 FLUSH_RESULTS = 1 << 15, FLUSH_OPERANDS = 1 << 6;           \
    u32 host_mode = __builtin_ia32_stmxcsr();                             \
    __builtin_ia32_ldmxcsr(host_mode | FLUSH_RESULTS | FLUSH_OPERANDS);   \
    call;                                                                 \
    __builtin_ia32_ldmxcsr(host_mode)
#else
OUT_OF_LINE f32 flush_subnormal(f32 x) {
    return UNLIKELY(__builtin_fabsf(x) < __FLT_MIN__) ? __builtin_copysignf(0, x) : x;
}
#define IN_FLOAT_MODE(call) call
#endif

INLINE f64 saturate(f64 x) { return x > 1 ? 1 : x > 0 ? x : 0; }

// Floats convert to the nearest integer in range, and NaN converts to zero.
INLINE s64 clamp_to_signed(f64 x, u32 bits) {
    s64 highest = ~0ull >> (65 - bits);
    return x != x ? 0 : x >= highest ? highest : x <= ~highest ? ~highest : (s64)x;
}

INLINE u64 clamp_to_unsigned(f64 x, u32 bits) {
    u64 highest = ~0ull >> (64 - bits);
    return x >= highest ? highest : x > 0 ? (u64)x : 0;
}

// A GPU gives an unspecified value for a zero divisor, where the host would stop the process.
INLINE u64 divisor(Block *block, u64 value, u32 line) {
    if (UNLIKELY(value == 0)) fail(block, (Fault){.kind = DIVISION_BY_ZERO, .line = line});
    return value ? value : 1;
}

INLINE u32 at_most(u32 value, u32 limit) { return value < limit ? value : limit; }

INLINE u64 low_bits(u32 count) { return count < 64 ? (1ull << count) - 1 : ~0ull; }

INLINE u32 significant_bits(u64 value) { return value ? 64 - __builtin_clzll(value) : 0; }

OUT_OF_LINE u64 reverse_bits(u64 value, u32 bits) {
    u64 reversed = 0;
    for (u32 bit = 0; bit < bits; bit++) reversed = reversed << 1 | (value >> bit & 1);
    return reversed;
}

// `value` comes extended to 128 bits, so positions beyond its width hold its sign.
INLINE u64 extract_field(s128 value, u8 position, u8 length, pred is_signed) {
    u64 field = value >> at_most(position, 64), mask = low_bits(length);
    pred negative = is_signed && (field & (mask ^ mask >> 1));
    return negative ? field | ~mask : field & mask;
}

INLINE u64 insert_field(u64 field, u64 base, u8 position, u8 length) {
    if (position >= 64) return base;
    u64 mask = low_bits(length) << position;
    return (base & ~mask) | (field << position & mask);
}

// Each nibble of `selectors` picks one of eight bytes, or with its top bit that byte's sign.
OUT_OF_LINE u32 permute_bytes(u32 low, u32 high, u32 selectors) {
    u64 bytes = (u64)high << 32 | low;
    u32 result = 0;
    for (u32 place = 0; place < 4; place++, selectors >>= 4) {
        s8 byte = bytes >> 8 * (selectors & 7);
        result |= (u32)(u8)(selectors & 8 ? byte >> 7 : byte) << 8 * place;
    }
    return result;
}

typedef enum { SHUFFLE_up, SHUFFLE_down, SHUFFLE_bfly, SHUFFLE_idx } Shuffle;

// The lane that a shuffle reads, or -1 if that lies outside the caller's segment of the warp.
INLINE s32 shuffle_source(Shuffle mode, s32 lane, u32 operand, u32 control) {
    s32 step = operand & 31, segment_mask = control >> 8 & 31;
    s32 first = lane & segment_mask, limit = first | (control & 31 & ~segment_mask);
    if (mode == SHUFFLE_up) return lane - step >= limit ? lane - step : -1;
    s32 source = mode == SHUFFLE_down   ? lane + step
                 : mode == SHUFFLE_bfly ? lane ^ step
                                        : first | (step & ~segment_mask);
    return source <= limit ? source : -1;
}
