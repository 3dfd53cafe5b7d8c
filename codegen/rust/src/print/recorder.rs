//! The text of the host that writes a scenario.

use super::bodies::tokens;
use super::leaves::ident;
use super::scenarios::methods;
use crate::ir::template::Recorder;
use proc_macro2::TokenStream;
use quote::quote;

fn observers() -> TokenStream {
    quote! {
        fn observe<S: core::fmt::Debug, I: core::fmt::Debug>(&mut self, process: &'static str, step: rt::Step<'_, S, I>) {
            self.log.catch_up(&mut self.writer);
            self.host.observe(process, step);
        }
        fn observe_signal(&mut self, from: &'static str, to: &'static str, signal: &impl core::fmt::Debug) {
            self.host.observe_signal(from, to, signal);
        }
    }
}

pub fn recorder(recorder: &Recorder) -> syn::Result<TokenStream> {
    let name = ident(&recorder.name);
    let host = methods(&recorder.host)?;
    let shared = recorder.shared_host.as_deref().map(methods).transpose()?;
    let shared = shared.map(|methods| quote!(impl<H: SharedHost, W: core::fmt::Write> SharedHost for #name<H, W> { #methods }));
    let observers = recorder.is_for_system.then(observers);
    let settings = recorder.settings.iter().map(tokens);
    let setting = (!recorder.settings.is_empty()).then(|| {
        quote!(if matches!(entry, rt::support::record::Entry::Start) { #(self.log.add(&mut self.writer, #settings);)* })
    });
    Ok(quote! {
        /// A host around another, which writes the machine's whole dialogue as a scenario.
        ///
        /// Start the machine with it, and keep it for the machine's life. A secret, and a value of
        /// your own type, is written as `*`.
        #[derive(Clone, Debug)]
        pub struct #name<H, W> {
            /// It is given all that the machine does and asks.
            pub host: H,
            /// It is given the scenario.
            pub writer: W,
            log: rt::support::record::Log,
        }
        impl<H, W> #name<H, W> {
            /// Wraps a host.
            pub const fn new(host: H, writer: W) -> Self {
                Self { host, writer, log: rt::support::record::Log::NEW }
            }
            /// Whether the writer has taken all. After its first error it is given no more, and the machine goes on.
            pub fn is_whole(&self) -> bool { self.log.result.is_ok() }
        }
        impl<H: Host, W: core::fmt::Write> Host for #name<H, W> {
            fn _record(&mut self, entry: rt::support::record::Entry<'_>) {
                self.log.add(&mut self.writer, entry);
                #setting
            }
            #host #observers
        }
        #shared
    })
}
