from lpbounds.compiled import compiled


def test_a_function_compiles_even_where_no_cache_can_be_written():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # Numba finds no folder for this either
    double = compiled(namespace["double"])
    assert double(21) == 42
    assert len(double.signatures) == 1
