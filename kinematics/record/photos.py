"""A plant's photos and its logo. Each is kept as a small JPEG with nothing but the picture.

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
PLAIN_HEADING = ("APP0", 14)  # the segment that only says that it is a JPEG, and its bytes
LOGO_SIZE = (600, 200)  # in pixels, as it is kept: 300 to the inch on a report
MAX_LOGO_BYTES = 5 * 2**20  # of the file that a user gives
MAX_KEPT_LOGO_BYTES = 150_000  # more than pure noise of that size takes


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
    return _written_anew(data, "photo", MAX_BYTES, (MAX_SIDE, MAX_SIDE))


def clean_logo(data: bytes) -> bytes:
    """Give a logo within `LOGO_SIZE`, as a new JPEG with no metadata, or raise an `InputError`."""
    return _written_anew(data, "logo", MAX_LOGO_BYTES, LOGO_SIZE)


def checked_logo(data: bytes) -> bytes:
    """Check a logo that was stored, and give it back. Any that we did not write is cleaned."""
    with _opened(data, "logo", MAX_LOGO_BYTES) as image:
        width, height = LOGO_SIZE
        is_small = image.width <= width and image.height <= height
        is_ours = is_small and len(data) <= MAX_KEPT_LOGO_BYTES and _is_bare(image, data)
    return data if is_ours else clean_logo(data)


def _written_anew(data: bytes, noun: str, max_bytes: int, size: tuple[int, int]) -> bytes:
    """The picture's pixels alone, within `size`. `noun` is what a message calls the picture."""
    from PIL import ImageOps  # most commands see no picture

    with _opened(data, noun, max_bytes) as image:
        _check_pixels(image, noun)
        image.draft(None, (max(size), max(size)))
        picture = _on_white(ImageOps.exif_transpose(image))
        picture.thumbnail(size)
    written = BytesIO()
    picture.save(written, "JPEG", quality=QUALITY)
    return written.getvalue()


def checked_photo(data: bytes) -> bytes:
    """Check a photo that was stored, and give it back. One that has metadata is cleaned."""
    with _opened(data, "photo", MAX_KEPT_BYTES) as image:
        if image.format not in JPEG_FORMATS or max(image.size) > MAX_SIDE:
            raise InputError(
                f"The photo must be a JPEG of at most {MAX_SIDE} pixels each way. Take it out of "
                "the file, and add it on the page."
            )
        is_bare = _is_bare(image, data)
    return data if is_bare else clean_photo(data)


def _is_bare(image: Image, data: bytes) -> bool:
    """Decode a picture, and say whether it is a JPEG with nothing else in its file."""
    image.load()
    segments = [(name, len(content)) for name, content in getattr(image, "applist", [])]
    _, end, after_end = data.partition(JPEG_END)
    return segments == [PLAIN_HEADING] and bool(end) and not after_end


@contextmanager
def _opened(data: bytes, noun: str, max_bytes: int) -> Iterator[Image]:
    """Read only a picture's header, and put any later fault of its decoding in plain words."""
    from PIL import Image, UnidentifiedImageError

    if len(data) > max_bytes:
        raise InputError(f"The {noun} is larger than {max_bytes // 2**20} MB. Use a smaller one.")
    try:
        with Image.open(BytesIO(data), formats=FORMATS) as image:
            yield image
    except InputError:
        raise
    except UnidentifiedImageError as error:
        raise InputError(
            f"The {noun} is not a JPEG, PNG or WebP picture. Save it as a JPEG, and try again."
        ) from error
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise _too_many_pixels(noun, MAX_JPEG_PIXELS) from error
    except Exception as error:  # Pillow's decoders and its EXIF reader raise a dozen kinds
        raise InputError(f"The {noun} is damaged or cut short. Use another copy.") from error


def _check_pixels(image: Image, noun: str) -> None:
    limit = MAX_JPEG_PIXELS if image.format in JPEG_FORMATS else MAX_OTHER_PIXELS
    if image.width * image.height > limit:
        raise _too_many_pixels(noun, limit)


def _too_many_pixels(noun: str, limit: int) -> InputError:
    return InputError(f"The {noun} has more than {limit // 10**6} megapixels. Use a smaller one.")


def _on_white(image: Image) -> Image:
    """The pixels alone, in a new RGB picture. What was transparent is white."""
    from PIL import Image

    if image.mode.startswith("I"):  # 16-bit grey, which a conversion would clip to white
        image = image.point(lambda level: level * (1 / 256))
    coloured = image.convert("RGBA")
    picture = Image.new("RGB", image.size, "white")
    picture.paste(coloured, mask=coloured)
    return picture
