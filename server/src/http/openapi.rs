//! The API in OpenAPI 3.1, made from the table of routes and their handlers' types.

use schemars::SchemaGenerator;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::operation::takes_query;
use super::reply::{Answer, Problem};
use super::routes::{self, Route, Rule, Shape};
use super::{Call, Reply};

fn parameter(place: &str, name: &str, schema: &Value, required: bool) -> Value {
    json!({ "in": place, "name": name, "required": required, "schema": schema })
}

fn operation(route: &Route, generator: &mut SchemaGenerator) -> Option<Value> {
    let (text, file) = (json!({ "type": "string" }), json!({ "application/octet-stream": {} }));
    let segments = route.path.split('/').filter_map(|own| own.strip_prefix('{')?.strip_suffix('}'));
    let mut parameters: Vec<_> =
        segments.map(|name| parameter("path", name.trim_start_matches('*'), &text, true)).collect();
    let (body, answer) = match route.shape {
        Shape::Page => return None,
        Shape::Plain(query, takes, gives) => {
            parameters.extend(query.iter().map(|name| parameter("query", name, &text, false)));
            (takes.map(|takes| json!({ takes: {} })), Some(json!({ gives: {} })))
        }
        Shape::Typed(shapes) => {
            let [input, output] = shapes(generator).map(Value::from);
            let in_query = takes_query(&route.method, route.streams);
            for (name, schema) in
                input["properties"].as_object().into_iter().flatten().filter(|_| in_query)
            {
                parameters.push(parameter(
                    "query",
                    name,
                    schema,
                    input["required"].as_array().is_some_and(|own| own.contains(&json!(name))),
                ));
            }
            let paging = ["offset", "limit"].into_iter().filter(|_| {
                output["properties"].get("total").is_some()
                    && route.method == "GET"
                    && output["properties"].get("offset").is_some()
            });
            parameters.extend(paging.map(|name| {
                parameter("query", name, &json!({ "type": "integer", "minimum": 0 }), false)
            }));
            let has_body =
                !in_query && (input.get("properties").is_some() || input.get("oneOf").is_some());
            let body = if route.streams {
                Some(file)
            } else {
                has_body.then(|| json!({ "application/json": { "schema": input } }))
            };
            (
                body,
                (output["type"] != "null")
                    .then(|| json!({ "application/json": { "schema": output } })),
            )
        }
    };
    let problem = json!({ "description": "Why not", "content": { "application/problem+json": { "schema": generator.subschema_for::<Problem<'_>>() } } });
    let (status, success) = answer.map_or(("204", json!({ "description": "Done" })), |content| {
        ("2XX", json!({ "description": "Done", "content": content }))
    });
    let words = route
        .path
        .trim_start_matches("/api/v1")
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let name = words.fold(route.method.as_str().to_lowercase(), |name, word| name + "_" + word);
    let mut own = json!({
        "operationId": name,
        "summary": route.about,
        "description": format!("It needs {}.", route.rule),
        "parameters": parameters,
        "responses": { status: success, "default": problem },
        "security": if matches!(route.rule, Rule::Anyone | Rule::Book(library::Right::List | library::Right::Read)) { json!([{}, { "token": [] }]) } else { json!([{ "token": [] }]) },
    });
    if let Some(content) = body {
        own["requestBody"] = json!({ "required": true, "content": content });
    }
    Some(own)
}

pub fn describe(_: &Call) -> Answer {
    let settings = SchemaSettings::draft2020_12()
        .with(|own| own.definitions_path = "/components/schemas".into());
    let (mut generator, mut paths) = (settings.into_generator(), json!({}));
    for route in routes::all() {
        if let Some(own) = operation(route, &mut generator) {
            paths[route.path.replace('*', "")][route.method.as_str().to_lowercase()] = own;
        }
    }
    Reply::json(&json!({
        "openapi": "3.1.0",
        "info": { "title": "Rubrica", "version": env!("CARGO_PKG_VERSION") },
        "paths": paths,
        "components": {
            "schemas": generator.take_definitions(true),
            "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } },
        },
    }))
}
