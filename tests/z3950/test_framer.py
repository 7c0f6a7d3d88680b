from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prober.z3950 import replies
from prober.z3950.codec import decode
from prober.z3950.framer import MAX_NESTING, FrameError, Framer, wrap
from tests.support import scripted

# A value, as (its encoding with any mix of length forms, its encoding with definite lengths).
primitives = st.builds(wrap, st.sampled_from([b"\x04", b"\x9f\x81\x53"]), st.binary(max_size=140))


def constructed(tag, parts, indefinite):
    sent, expected = b"".join(p[0] for p in parts), b"".join(p[1] for p in parts)
    return tag + b"\x80" + sent + b"\0\0" if indefinite else wrap(tag, sent), wrap(tag, expected)


def holding(children):
    tags = st.sampled_from([b"\xb7", b"\xbf\x30"])
    return st.builds(constructed, tags, st.lists(children, max_size=3), st.booleans())


messages = holding(st.recursive(primitives.map(lambda data: (data, data)), holding, max_leaves=8))


@given(st.lists(messages, min_size=1, max_size=3), st.integers(1, 50))
def test_messages_come_out_whole_however_they_are_split(sent, size):
    stream, framer, received = b"".join(message for message, _ in sent), Framer(), []
    for start in range(0, len(stream), size):
        framer.feed(stream[start : start + size])
        received += iter(framer.next_message, None)
    assert received == [expected for _, expected in sent]
    assert not framer.pending


@given(messages, st.data())
def test_a_cut_message_is_waited_for(message, data):
    framer = Framer()
    framer.feed(message[0][: data.draw(st.integers(0, len(message[0]) - 1))])
    assert framer.next_message() is None


RECORD = ("record", {"oid": "1.2.840.10003.5.10", "content": ("octets", b"x" * 200)})
SURROGATE = ("surrogate", ("default", scripted.diagnostic(14)))
REAL = [scripted.refusal(114, b"7"), scripted.present_response(RECORD, SURROGATE)]


@settings(max_examples=500)
@given(
    st.sampled_from(REAL), st.lists(st.tuples(st.integers(0, 60), st.integers(0, 255)), max_size=3)
)
def test_an_altered_message_is_read_or_refused(message, changes):
    altered = bytearray(message)
    for place, byte in changes:
        altered[place % len(altered)] = byte
    framer = Framer()
    framer.feed(bytes(altered))
    with suppress(FrameError):
        if whole := framer.next_message():
            kind, fields = decode("Message", whole)
            read = {
                "searchResponse": replies.search_reply,
                "presentResponse": replies.present_reply,
            }
            assert kind not in read or isinstance(read[kind](fields), replies.Reply)


@pytest.mark.parametrize(
    ("start", "problem"),
    [
        (b"\xb7\x84\x7f\xff\xff\xff", "larger than the limit"),
        (b"\xb7\x80\x04\x84\x7f\xff\xff\xff", "larger than the limit"),
        (b"\xb7\x80" * (MAX_NESTING + 1), "nested deeper"),
        (b"\xbf" + b"\xff" * 9, "tag is too long"),
        (b"\xb7\x03\x04\x05a", "does not fit"),
        (b"HTTP/1.1", "does not begin"),
    ],
    ids=range(6),
)
def test_refusal_needs_no_more_bytes(start, problem):
    framer = Framer()
    framer.feed(start)
    with pytest.raises(FrameError, match=problem):
        framer.next_message()
