import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from mortcore.threads import one_blas_thread


def numpy_threads():
    return min(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")


def test_overlapping_limits_end_with_the_caller_s_own_setting():
    np.ones(2) @ np.ones(2)
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2):
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert numpy_threads() == 1
        second.__exit__(None, None, None)
        assert numpy_threads() == 2
