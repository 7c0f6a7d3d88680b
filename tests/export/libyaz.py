"""YAZ's own query converters, called in this process: a test may need thousands of queries."""

import ctypes
from ctypes import byref, c_char_p, c_int, c_size_t, c_void_p
from functools import cache

import pytest

from tests.support.real_servers import need

_ENCODE = 1
_SIGNATURES = {
    "wrbuf_alloc": (c_void_p,),
    "wrbuf_cstr": (c_char_p, c_void_p),
    "odr_createmem": (c_void_p, c_int),
    "p_query_rpn": (c_void_p, c_void_p, c_char_p),
    "yaz_rpnquery_to_wrbuf": (None, c_void_p, c_void_p),
    "ccl_qual_mk": (c_void_p,),
    "ccl_qual_fitem2": (c_int, c_void_p, c_char_p, c_char_p, c_void_p),
    "ccl_find_str": (c_void_p, c_void_p, c_char_p, c_void_p, c_void_p),
    "ccl_pquery": (None, c_void_p, c_void_p),
    "cql_parser_create": (c_void_p,),
    "cql_parser_string": (c_int, c_void_p, c_char_p),
    "cql_parser_result": (c_void_p, c_void_p),
    "cql_parser_destroy": (None, c_void_p),
    "cql_transform_create": (c_void_p,),
    "cql_transform_open_fname": (c_void_p, c_char_p),
    "cql_transform_buf": (c_int, c_void_p, c_void_p, c_char_p, c_size_t),
    "cql_transform_rpn2cql_wrbuf": (c_int, c_void_p, c_void_p, c_void_p),
}


@cache
def _yaz():
    need("yaz-client")
    try:
        library = ctypes.CDLL("libyaz.so.5")
    except OSError:
        pytest.skip("libyaz.so.5 cannot be loaded")
    for name, (result, *arguments) in _SIGNATURES.items():
        getattr(library, name).restype, getattr(library, name).argtypes = result, arguments
    return library


def ccl_converter(qualifiers):
    """CCL to PQF, by the calls that pazpar2 makes. A query that YAZ refuses gives None."""
    yaz = _yaz()
    bibset = yaz.ccl_qual_mk()
    for name, value in qualifiers.items():
        assert not yaz.ccl_qual_fitem2(bibset, value.encode(), name.encode(), byref(c_char_p()))

    def convert(query):
        node = yaz.ccl_find_str(bibset, query.encode(), byref(c_int()), byref(c_int()))
        if not node:
            return None
        yaz.ccl_pquery(buffer := yaz.wrbuf_alloc(), node)
        return yaz.wrbuf_cstr(buffer).decode()

    return convert


def cql_converter(path):
    """CQL to PQF. A query that YAZ refuses gives None."""
    yaz = _yaz()
    transform = yaz.cql_transform_open_fname(bytes(path))
    assert transform, path.read_text()

    def convert(query):
        parser, out = yaz.cql_parser_create(), ctypes.create_string_buffer(2000)
        assert not yaz.cql_parser_string(parser, query.encode()), query
        error = yaz.cql_transform_buf(transform, yaz.cql_parser_result(parser), out, len(out))
        yaz.cql_parser_destroy(parser)
        return None if error else out.value.decode()

    return convert


def _parsed(pqf):
    query = _yaz().p_query_rpn(_odr(), pqf.encode())
    assert query, pqf
    return query


@cache
def _odr():
    return _yaz().odr_createmem(_ENCODE)


def as_sent(pqf):
    """With each leaf's attributes as they go on the wire."""
    _yaz().yaz_rpnquery_to_wrbuf(buffer := _yaz().wrbuf_alloc(), _parsed(pqf))
    return _yaz().wrbuf_cstr(buffer).decode()


def pqf_to_cql(pqf):
    """As pazpar2 does it for an SRU target: with no mapping file."""
    yaz = _yaz()
    buffer = yaz.wrbuf_alloc()
    error = yaz.cql_transform_rpn2cql_wrbuf(yaz.cql_transform_create(), buffer, _parsed(pqf))
    return None if error else yaz.wrbuf_cstr(buffer).decode()
