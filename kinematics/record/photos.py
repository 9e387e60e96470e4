"""A plant's photos of its adjustments. Each is kept as a small JPEG with nothing but the picture.

A phone's own file tells where and when it was taken, and is a hundred times too large.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import TYPE_CHECKING

from kinematics.errors import InputError
from kinematics.limits import MAX_BYTES

if TYPE_CHECKING:
    from PIL.Image import Image

FORMATS = ("JPEG", "PNG", "WEBP")  # no other decoder of Pillow's ever sees a user's bytes
JPEG_FORMATS = ("JPEG", "MPO")  # Pillow calls a camera's JPEG with a second picture in it MPO
# A JPEG is decoded at a fraction of its size, so it may be that of a 64-megapixel phone.
MAX_JPEG_PIXELS = 65_000_000
MAX_OTHER_PIXELS = 25_000_000  # these are decoded whole, at four bytes a pixel
MAX_SIDE = 1200  # in pixels, of a photo as it is kept
MAX_KEPT_BYTES = 2 * 2**20  # pure noise of that size takes half of this
QUALITY = 85
JPEG_END = b"\xff\xd9"


def clean_photo(data: bytes) -> bytes:
    """Give a photo upright, at most `MAX_SIDE` wide and high, as a new JPEG with no metadata.

    It raises an `InputError` if the bytes are no photo, or go past a limit.

    >>> from PIL import Image
    >>> file = BytesIO()
    >>> Image.new("RGB", (2400, 600)).save(file, "PNG")
    >>> photo = Image.open(BytesIO(clean_photo(file.getvalue())))
    >>> photo.format, photo.size
    ('JPEG', (1200, 300))
    """
    from PIL import ImageOps  # most commands see no photo

    with _opened(data, MAX_BYTES) as image:
        _check_pixels(image)
        image.draft(None, (MAX_SIDE, MAX_SIDE))
        picture = _on_white(ImageOps.exif_transpose(image))
        picture.thumbnail((MAX_SIDE, MAX_SIDE))
    written = BytesIO()
    picture.save(written, "JPEG", quality=QUALITY)
    return written.getvalue()


def checked_photo(data: bytes) -> bytes:
    """Check a photo that was stored, and give it back. One that has metadata is cleaned."""
    with _opened(data, MAX_KEPT_BYTES) as image:
        if image.format not in JPEG_FORMATS or max(image.size) > MAX_SIDE:
            raise InputError(
                f"The photo must be a JPEG of at most {MAX_SIDE} pixels each way. Take it out of "
                "the file, and add it on the page."
            )
        image.load()
        segments = [name for name, _ in getattr(image, "applist", [])]
    is_bare = segments == ["APP0"] and data.endswith(JPEG_END)  # APP0 only says that it is a JPEG
    return data if is_bare else clean_photo(data)


@contextmanager
def _opened(data: bytes, max_bytes: int) -> Iterator[Image]:
    """Read only a photo's header, and put any later fault of its decoding in plain words."""
    from PIL import Image, UnidentifiedImageError

    if len(data) > max_bytes:
        raise InputError(f"The photo is larger than {max_bytes // 2**20} MB. Use a smaller one.")
    try:
        with Image.open(BytesIO(data), formats=FORMATS) as image:
            yield image
    except InputError:
        raise
    except UnidentifiedImageError as error:
        raise InputError(
            "The photo is not a JPEG, PNG or WebP picture. Save it as a JPEG, and try again."
        ) from error
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise _too_many_pixels(MAX_JPEG_PIXELS) from error
    except Exception as error:  # Pillow's decoders and its EXIF reader raise a dozen kinds
        raise InputError("The photo is damaged or cut short. Use another copy.") from error


def _check_pixels(image: Image) -> None:
    limit = MAX_JPEG_PIXELS if image.format in JPEG_FORMATS else MAX_OTHER_PIXELS
    if image.width * image.height > limit:
        raise _too_many_pixels(limit)


def _too_many_pixels(limit: int) -> InputError:
    return InputError(f"The photo has more than {limit // 10**6} megapixels. Use a smaller one.")


def _on_white(image: Image) -> Image:
    """The pixels alone, in a new RGB picture. What was transparent is white."""
    from PIL import Image

    if image.mode.startswith("I"):  # 16-bit grey, which a conversion would clip to white
        image = image.point(lambda level: level * (1 / 256))
    coloured = image.convert("RGBA")
    picture = Image.new("RGB", image.size, "white")
    picture.paste(coloured, mask=coloured)
    return picture
