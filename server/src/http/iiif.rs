//! The IIIF Image API 3.0.

use axum::http::StatusCode;
use library::{Image, ImageRequest, address};
use serde_json::json;

use super::reply::{Answer, entity_tags};
use super::{Call, Reply};

const CONTEXT: &str = "http://iiif.io/api/image/3/context.json";

pub fn service(call: &Call) -> Answer {
    call.library().image(&call.actor, call.id(), call.page()?)?;
    Ok(Reply::see(&format!("{}/info.json", address::image(call.id(), call.page()?))))
}

pub fn info(call: &Call) -> Answer {
    let (image, _) = call.library().image(&call.actor, call.id(), call.page()?)?;
    let sizes = image.scales().map(|scale| Image {
        width: image.width.div_ceil(scale),
        height: image.height.div_ceil(scale),
    });
    let mut sizes: Vec<_> = sizes
        .filter(|size| u64::from(size.width) * u64::from(size.height) <= Image::MOST_AREA)
        .collect();
    sizes.reverse();
    let reply = Reply::json(&json!({
        "@context": CONTEXT,
        "id": call.origin() + &address::image(call.id(), call.page()?),
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level2",
        "width": image.width,
        "height": image.height,
        "maxArea": Image::MOST_AREA,
        "sizes": sizes,
        "tiles": [{ "width": Image::TILE, "scaleFactors": image.scales().collect::<Vec<_>>() }],
        "extraQualities": ["color", "gray", "bitonal"],
        "extraFeatures": ["mirroring"],
    }))?;
    let accept = call.header("accept");
    let plain = accept.contains("application/json") && !accept.contains("ld+json");
    Ok(if plain {
        reply
    } else {
        reply.header("content-type", &format!("application/ld+json;profile=\"{CONTEXT}\""))
    })
}

pub fn image(call: &Call) -> Answer {
    let [region, size, rotation, file] =
        ["region", "size", "rotation", "file"].map(|name| call.segment(name));
    let (image, checksum) = call.library().image(&call.actor, call.id(), call.page()?)?;
    let coarseness = call.library().coarseness(&call.actor, call.id(), image, &checksum)?;
    // A page can get another image at any time, so browsers ask again, which must cost little.
    let etag = format!("{checksum}-{coarseness}");
    if entity_tags(call.header("if-none-match")).contains(&&*etag) {
        return Ok(Reply::status(StatusCode::NOT_MODIFIED).etag(&etag));
    }
    let bytes = call.library().cut_image(
        &call.actor,
        call.id(),
        call.page()?,
        &ImageRequest { region, size, rotation, file },
    )?;
    let reply =
        Reply::bytes(if file.ends_with(".png") { "image/png" } else { "image/jpeg" }, bytes);
    Ok(reply.etag(&etag))
}
