//! Builds what the browser needs and lists it for the program to embed, so that `cargo install`
//! gives one file that needs no other.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "web")]
    if let Err(cause) = web::build() {
        println!("cargo::error={cause}");
    }
}

#[cfg(feature = "web")]
mod web {
    use std::error::Error;
    use std::fmt::Write as _;
    use std::hash::{Hash, Hasher};
    use std::io::Write as _;
    use std::path::{Path, PathBuf};
    use std::process::Command;
    use std::{env, fs};

    type Result<T> = std::result::Result<T, Box<dyn Error>>;

    const WASM: &str = "wasm32-unknown-unknown";
    #[rustfmt::skip]
    const SOURCES: [&str; 12] = [
        "app/Cargo.toml", "app/browser", "app/src/editor", "app/src/lib.rs", "crates/editing/src",
        "crates/relaxng/src", "crates/tei/src", "crates/xml/src", "Cargo.lock", "package-lock.json",
        "schemas", "style",
    ];
    const ENTRIES: [&str; 9] = [
        "session=app/browser/session.ts",
        "list=app/browser/reader/list.ts",
        "static=app/browser/static/main.ts",
        "desk=app/browser/desk/main.ts",
        "site=style/site.css",
        "page=app/browser/reader/page.ts",
        "map=app/browser/reader/map.ts",
        "editor=app/browser/editor/main.ts",
        "icon=style/icon.svg",
    ];
    const WITHOUT: &str = "or build the file commands alone with --no-default-features";

    pub fn build() -> Result<()> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().ok_or("no workspace")?;
        let out = PathBuf::from(env::var("OUT_DIR")?);
        SOURCES.iter().for_each(|source| println!("cargo::rerun-if-changed=../{source}"));
        // Every profile shares one build of the wasm.
        let shared = out.ancestors().nth(4).unwrap_or(&out).join("web");
        let (bound, bundled) = (shared.join("bound"), out.join("bundled"));
        install_packages(root)?;
        bind(&compile(root, &shared)?, &bound)?;
        let _ = fs::remove_dir_all(&bundled);
        bundle(root, &bound, &bundled)?;
        fs::copy(bound.join("app_bg.wasm"), bundled.join("editor.wasm"))?;
        embed(&bundled, &out)
    }

    fn run(command: &mut Command, missing: &str) -> Result<()> {
        let output = command.output().map_err(|_| format!("{missing}, {WITHOUT}"))?;
        let errors = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            errors.lines().for_each(|line| println!("cargo::warning={line}"));
            return Err(format!("{} failed", command.get_program().display()).into());
        }
        Ok(())
    }

    fn is_newer(path: &Path, than: &Path) -> bool {
        let time = |path: &Path| fs::metadata(path).and_then(|own| own.modified()).ok();
        time(path) >= time(than)
    }

    fn install_packages(root: &Path) -> Result<()> {
        if is_newer(&root.join("node_modules/.package-lock.json"), &root.join("package-lock.json"))
        {
            return Ok(());
        }
        let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        npm.current_dir(root).args(["ci", "--omit=dev", "--no-audit", "--no-fund"]);
        run(&mut npm, "install Node.js and npm")
    }

    /// A cargo that can build for the browser: the one in use if it has the target, else Debian's,
    /// which builds the standard library from source.
    fn cargo() -> Result<Command> {
        let rustc = env::var("RUSTC")?;
        let folder =
            Command::new(&rustc).args(["--print", "target-libdir", "--target", WASM]).output()?;
        let has_target = Path::new(String::from_utf8_lossy(&folder.stdout).trim()).is_dir();
        let mut cargo =
            Command::new(if has_target { env::var("CARGO")? } else { "/usr/bin/cargo".into() });
        // These describe the outer build.
        let outer = [
            "RUSTC",
            "RUSTDOC",
            "RUSTFLAGS",
            "CARGO_ENCODED",
            "CARGO_BUILD",
            "CARGO_TARGET_DIR",
            "CLIPPY",
            "LD_LIBRARY_PATH",
        ];
        for (name, _) in env::vars_os()
            .filter(|(name, _)| outer.iter().any(|own| name.to_string_lossy().starts_with(own)))
        {
            cargo.env_remove(name);
        }
        cargo.arg("rustc").env("RUSTC", rustc);
        if !has_target {
            let linkers = fs::read_dir("/usr/bin")
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.file_name());
            let linker = linkers.filter(|name| name.to_string_lossy().starts_with("wasm-ld")).max();
            let linker = linker.filter(|_| Path::new("/usr/lib/rustlib/src/rust").exists());
            let linker = linker
                .ok_or(format!("run \"rustup target add {WASM}\" or \"make build\", {WITHOUT}"))?;
            cargo
                .env("RUSTC", "/usr/bin/rustc")
                .env("RUSTC_BOOTSTRAP", "1")
                .arg("-Zbuild-std=std,panic_abort");
            cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
        }
        Ok(cargo)
    }

    fn compile(root: &Path, shared: &Path) -> Result<PathBuf> {
        let mut cargo = cargo()?;
        cargo.current_dir(root).args([
            "--quiet",
            "--locked",
            "-p",
            "app",
            "--features",
            "browser",
            "--crate-type",
            "cdylib",
        ]);
        cargo.args(["--target", WASM, "--profile", "wasm", "--target-dir"]).arg(shared);
        run(&mut cargo, &format!("run \"rustup target add {WASM}\""))?;
        Ok(shared.join(WASM).join("wasm/app.wasm"))
    }

    fn bind(wasm: &Path, bound: &Path) -> Result<()> {
        if !is_newer(&bound.join("app_bg.wasm"), wasm) {
            let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
            bindgen.input_path(wasm).web(true)?.typescript(true).remove_name_section(true);
            bindgen.omit_default_module_path(true).generate(bound)?;
        }
        Ok(())
    }

    fn bundle(root: &Path, bound: &Path, bundled: &Path) -> Result<()> {
        let mut esbuild = Command::new(root.join("node_modules/.bin").join(if cfg!(windows) {
            "esbuild.cmd"
        } else {
            "esbuild"
        }));
        esbuild.current_dir(root).args(ENTRIES).args([
            "--bundle",
            "--minify",
            "--splitting",
            "--format=esm",
            "--log-level=warning",
        ]);
        esbuild.args([
            "--loader:.woff2=file",
            "--loader:.ttf=file",
            "--loader:.png=file",
            "--loader:.json=file",
            "--loader:.svg=copy",
        ]);
        esbuild.arg(format!("--alias:rubrica-wasm={}", bound.join("app.js").display()));
        run(esbuild.arg(format!("--outdir={}", bundled.display())), "run \"npm ci\"")
    }

    fn embed(bundled: &Path, out: &Path) -> Result<()> {
        let mut paths =
            fs::read_dir(bundled)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.sort();
        let (mut list, mut hash) = (String::new(), std::hash::DefaultHasher::new());
        for path in paths {
            let (name, bytes) =
                (path.file_name().unwrap_or_default().to_string_lossy(), fs::read(&path)?);
            bytes.hash(&mut hash);
            let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(7));
            packed.write_all(&bytes)?;
            fs::write(&path, packed.finish()?)?;
            writeln!(list, "({name:?}, include_bytes!({path:?})),")?;
        }
        let folder = format!("pub const FOLDER: &str = \"/assets/{:08x}\";", hash.finish() >> 32);
        Ok(fs::write(
            out.join("assets.rs"),
            format!("{folder}\nstatic FILES: &[(&str, &[u8])] = &[\n{list}];\n"),
        )?)
    }
}
