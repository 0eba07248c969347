"""Arrays of other libraries, as far as that needs no device."""

import numpy as np
import pytest

from gpu_subsetsum import InputError, subset_sum


class OnlyDlpack:
    """Says that it is in the given place, and exports to the host when it is asked to."""

    def __init__(self, values, place):
        self._array, self._place = np.array(values), place

    def __dlpack_device__(self):
        return self._place, 0

    def __dlpack__(self, **request):
        if self._place != 1 and request.get("dl_device") != (1, 0):
            raise BufferError("the array is not on the host")
        return self._array.__dlpack__(**request)


@pytest.mark.parametrize("place", [1, 10], ids=["host", "rocm"])
def test_an_array_that_offers_only_dlpack_is_taken(place):
    assert subset_sum(OnlyDlpack([3, 5, 9], place), 12).indices.tolist() == [0, 2]


def test_an_array_that_cannot_be_exported_is_bad_input():
    with pytest.raises(InputError, match="items cannot be copied to the host"):
        subset_sum(OnlyDlpack(["three"], 10), 12)
