import collections
import functools
import os

import pytest

from lcxl_anim.runtime.failure import is_user_file


def test_the_standard_library_is_not_the_users_code():
    files = [collections.__file__, collections.namedtuple.__code__.co_filename, functools.wraps.__code__.co_filename]
    assert not any(map(is_user_file, files))


@pytest.mark.parametrize("file", ["functools.py", os.path.join("collections", "__init__.py")])
def test_nor_is_a_zipped_standard_library_whose_code_has_relative_file_names(file):
    assert not is_user_file(file)


def test_a_sketch_may_have_the_name_of_a_standard_module(tmp_path):
    assert is_user_file(str(tmp_path / "wave.py"))
    assert is_user_file("<ipython-input-1>")
