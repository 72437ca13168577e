use image::{GenericImageView, ImageFormat, Rgb, RgbImage};
use library::{Error, ImageRequest, Import};

use crate::{LEAD, Room, tei};

/// Black on the left half, white on the right.
pub fn picture(width: u32, height: u32, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    RgbImage::from_fn(width, height, |x, _| Rgb([if x < width / 2 { 0 } else { 255 }; 3]))
        .write_to(&mut bytes, format)
        .unwrap();
    bytes.into_inner()
}

fn room(format: ImageFormat) -> Room {
    with_scan(Room::new(), &picture(600, 400, format))
}

/// Adds the book `b`, whose one page has the image `bytes`.
pub fn with_scan(room: Room, bytes: &[u8]) -> Room {
    room.write("b/scan", bytes);
    room.import(room.write("b/b.xml", tei("A book", "<pb facs='scan'/><p/>")), &Import::default())
        .unwrap();
    room
}

fn cut(room: &Room, path: &str) -> library::Result<(u32, u32, bool)> {
    let [region, size, rotation, file] = path.split('/').collect::<Vec<_>>()[..] else { panic!() };
    let bytes =
        room.library.cut_image(LEAD, "b", 1, &ImageRequest { region, size, rotation, file })?;
    let image =
        image::load_from_memory_with_format(&bytes, ImageFormat::from_path(file).unwrap()).unwrap();
    Ok((image.width(), image.height(), image.get_pixel(0, 0)[0] > 128))
}

#[test]
fn regions_sizes_and_rotations() {
    let room = room(ImageFormat::Png);
    let cases = [
        ("full/max/0/default.jpg", (600, 400, false)),
        ("square/100,/0/gray.png", (100, 100, false)),
        ("512,0,512,512/44,/0/default.jpg", (44, 200, true)),
        ("pct:60,0,40,50/pct:50/0/bitonal.png", (120, 100, true)),
        ("full/!300,300/90/color.jpg", (200, 300, false)),
        ("full/,40/180/default.png", (60, 40, true)),
        ("full/^30,70/!0/default.png", (30, 70, true)),
    ];
    for (path, expected) in cases {
        assert_eq!(cut(&room, path).unwrap(), expected, "{path}");
    }
    let wrong = [
        "600,0,1,1/max/0",
        "0,0,0,5/max/0",
        "full/601,/0",
        "full/0,/0",
        "full/full/0",
        "full/max/361",
        "full/pct:NaN/0",
        "-1,0,5,5/max/0",
    ];
    for path in wrong {
        assert!(
            matches!(cut(&room, &format!("{path}/default.jpg")), Err(Error::Refused(_))),
            "{path}"
        );
    }
    assert!(matches!(cut(&room, "full/^9000000,/0/default.jpg"), Err(Error::Unsupported(_))));
}

#[test]
fn an_image_that_is_too_large_or_damaged_says_so() {
    let claiming = |side: u16| {
        let mut bytes = picture(600, 400, ImageFormat::Jpeg);
        let frame = bytes.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
        bytes[frame + 5..frame + 9].copy_from_slice(&side.to_be_bytes().repeat(2));
        bytes
    };
    let imported = |bytes: &[u8]| {
        let room = with_scan(Room::new(), bytes);
        let warnings = room.library.report(LEAD, "b").unwrap().warnings.concat();
        (room, warnings)
    };
    let (room, warnings) = imported(&claiming(20_000));
    let cause = "cannot be shown: it would take more than 1 GiB";
    assert!(warnings.contains(&format!("scan: the image {cause}")), "{warnings}");
    let failure = cut(&room, "full/100,/0/default.jpg").unwrap_err();
    assert!(matches!(&failure, Error::Conflict(text) if text.contains(cause)), "{failure}");
    let replacement = room.library.replace_image(LEAD, "b", 1, "new.jpg", &mut &*claiming(20_000));
    assert!(replacement.unwrap_err().to_string().contains(&format!("new.jpg: the image {cause}")));
    assert_eq!(imported(&claiming(18_000)).1, "");

    let (room, _) = imported(&picture(600, 400, ImageFormat::Png)[..200]);
    let failure = cut(&room, "full/100,/0/default.jpg").unwrap_err().to_string();
    assert!(failure.contains("page 1 of b cannot be shown: it is damaged"), "{failure}");
}

#[test]
fn tiles_are_cached_and_other_cuts_are_not() {
    for format in [ImageFormat::Tiff, ImageFormat::Jpeg] {
        let room = room(format);
        for path in ["0,0,512,400/512,400", "full/300,200", "1,1,99,99/max"] {
            cut(&room, &format!("{path}/0/default.jpg")).unwrap();
        }
        let folder =
            room.library.folder().join("cache").join(room.library.image(LEAD, "b", 1).unwrap().1);
        assert_eq!(folder.read_dir().unwrap().count(), 2);
    }
}
