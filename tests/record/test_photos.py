"""A photo is kept upright, small and bare, and a bad one is refused before it is decoded."""

import struct
import zlib
from io import BytesIO

import numpy as np
import pytest
from PIL import ExifTags, Image

from kinematics.errors import InputError
from kinematics.record.photos import MAX_KEPT_BYTES, checked_photo, clean_photo
from tests.record.examples import picture_bytes, red_photo

RED, BLUE = pytest.approx((255, 0, 0), abs=5), pytest.approx((0, 0, 255), abs=5)


def from_a_phone(size):
    """Red on the left as the sensor saw it, and to be turned a quarter clockwise."""
    picture = Image.new("RGB", size, "blue")
    picture.paste("red", (0, 0, size[0] // 2, size[1]))
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.Base.Artist] = "private"
    return picture_bytes(picture, "JPEG", exif=exif, comment="private", icc_profile=b"private")


def png_that_claims(width, height):
    """It has the data of one pixel, so any decoding would find it damaged."""
    data = picture_bytes(Image.new("L", (1, 1)))
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


def test_a_photo_is_turned_upright_and_scaled_and_loses_its_metadata():
    data = clean_photo(from_a_phone((3200, 2400)))
    photo = Image.open(BytesIO(data))
    assert (photo.format, photo.size) == ("JPEG", (900, 1200))
    assert (photo.getpixel((450, 100)), photo.getpixel((450, 1100))) == (RED, BLUE)
    assert b"private" not in data and not photo.getexif()


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "expected"),
    [
        ("RGBA", (0, 0, 0, 0), "PNG", (255, 255, 255)),
        ("I;16", 32768, "PNG", (128, 128, 128)),
        ("CMYK", (0, 255, 255, 0), "JPEG", (255, 0, 0)),
        ("P", (255, 0, 0), "PNG", (255, 0, 0)),
        ("RGB", (0, 0, 255), "WEBP", (0, 0, 255)),
    ],
)
def test_every_kind_of_picture_keeps_its_colour_and_a_small_one_its_size(
    mode, colour, kind, expected
):
    photo = Image.open(BytesIO(clean_photo(picture_bytes(Image.new(mode, (30, 20), colour), kind))))
    assert photo.size == (30, 20)
    assert photo.getpixel((5, 5)) == pytest.approx(expected, abs=5)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a JPEG, PNG or WebP"),
        (picture_bytes(Image.new("L", (1, 1)), "TIFF"), "not a JPEG, PNG or WebP"),
        (from_a_phone((400, 400))[:-500], "damaged or cut short"),
        (bytes(20 * 2**20 + 1), "larger than 20 MB"),
        (png_that_claims(5001, 5000), "more than 25 megapixels"),
        (png_that_claims(60_000, 60_000), "megapixels"),
    ],
    ids=["empty", "TIFF", "cut", "bytes", "pixels", "far too many pixels"],
)
def test_a_bad_photo_is_refused_with_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        clean_photo(data)


def test_a_stored_photo_stays_as_it_is_unless_it_holds_more_than_the_picture():
    assert checked_photo(red_photo()) == red_photo()
    assert b"private" not in checked_photo(from_a_phone((40, 30)))
    assert b"private" not in checked_photo(red_photo() + b"private")


def test_even_pure_noise_is_small_enough_to_be_read_back():
    pixels = np.random.default_rng(0).choice(np.uint8([0, 255]), (1200, 1200, 3))
    photo = clean_photo(picture_bytes(Image.fromarray(pixels), compress_level=0))
    assert len(photo) < MAX_KEPT_BYTES and checked_photo(photo) == photo
