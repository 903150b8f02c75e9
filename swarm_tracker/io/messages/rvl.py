"""Wilson's run-length, variable-length depth coding, apart so that Numba loads only for it."""

from swarm_tracker.arrays import Image
from swarm_tracker.jit import compiled


@compiled(nogil=True)
def expand(words: Image, pixels: Image) -> bool:
    """Fill the zeroed, flat `pixels` from 32-bit `words`; false if they do not fit.

    The words hold numbers, three bits to a nibble: a count of zeros, a count of other pixels, the
    change to each of those, and so on again.
    """
    at = number = shift = depth = 0
    left = -1  # pixels left in this run; -1 before the count of zeros, and 0 after it
    for index in range(8 * len(words)):
        nibble = (int(words[index >> 3]) >> (28 - 4 * (index & 7))) & 15
        number |= (nibble & 7) << shift
        shift += 3
        if nibble & 8:
            if shift > 30:
                return False
            continue
        if left < 0:
            at, left = at + number, 0
        elif left == 0:
            left = number if number else -1
        else:
            depth += -(number + 1) // 2 if number & 1 else number // 2
            pixels[at] = depth & 0xFFFF
            at, left = at + 1, left - 1 if left > 1 else -1
        if at + max(left, 0) > len(pixels):
            return False
        if at == len(pixels):
            return True
        number = shift = 0
    return False
