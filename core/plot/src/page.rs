//! An HTML page in one file. Whatever text it is given stays text.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use png::Compression;
use rayon::prelude::*;

use crate::Picture;

/// Even if some markup got in, it could neither run nor fetch anything.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

const STYLE: &str = "
body { font: 15px/1.45 system-ui, sans-serif; color: #1e1e1e; background: #fff;
       max-width: 1400px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #ddd }
img { max-width: 100%; height: auto; vertical-align: top }
th, td { text-align: left; vertical-align: top; padding: .1em 1.5em .1em 0 }
th { font-weight: 600; min-width: 6em }
pre { background: #f5f5f5; padding: .8em; white-space: pre-wrap }
";

/// A page, from the top down.
pub struct Page(String);

impl Page {
    /// One that has only its title.
    pub fn new(title: &str) -> Self {
        let title = escape(title);
        Self(format!(
            r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{title}</title>
<style>{STYLE}</style>
<h1>{title}</h1>
"#
        ))
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.element("h2", text);
    }

    /// Adds running text.
    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    /// Adds text that keeps its lines and spaces.
    pub fn listing(&mut self, text: &str) {
        self.element("pre", text);
    }

    /// Adds rows of a name and a value.
    pub fn table(&mut self, rows: &[(String, String)]) {
        self.0 += "<table>\n";
        for (name, value) in rows {
            self.0 += "<tr>";
            self.element("th", name);
            self.element("td", value);
        }
        self.0 += "</table>\n";
    }

    /// Adds pictures, as many to a row as fit, each with words for those who cannot see it.
    pub fn pictures(&mut self, pictures: &[(String, Picture)]) -> std::io::Result<()> {
        let image = |(words, picture): &(String, Picture)| {
            // Better compression would take longer than the drawing.
            let mut png = Vec::new();
            picture.encode(&mut png, Compression::Fast)?;
            let (words, data) = (escape(words), BASE64_STANDARD.encode(png));
            Ok(format!("<img alt=\"{words}\" src=\"data:image/png;base64,{data}\">\n"))
        };
        self.0 += &pictures.par_iter().map(image).collect::<std::io::Result<String>>()?;
        Ok(())
    }

    /// The whole file.
    pub fn finish(self) -> String {
        self.0 + "</html>\n"
    }

    fn element(&mut self, tag: &str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }
}

/// For an element's contents, or an attribute in double quotes.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
