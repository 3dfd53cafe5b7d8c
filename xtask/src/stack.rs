//! The deepest stack of a function, from the frames and the calls in a library's x86-64 code.

use anyhow::{Context, Result, ensure};
use std::collections::BTreeMap;

#[derive(Default)]
struct Frame<'t> {
    bytes: u64,
    callees: Vec<&'t str>,
}

/// The functions of what `objdump --disassemble --no-show-raw-insn` prints.
fn frames(listing: &str) -> BTreeMap<&str, Frame<'_>> {
    let mut frames = BTreeMap::new();
    for function in listing.split("\n\n") {
        let Some((heading, code)) = function.split_once(">:\n") else {
            continue;
        };
        let name = heading.rsplit_once('<').map_or(heading, |(_, name)| name);
        // The call has pushed its return address.
        let mut frame = Frame {
            bytes: 8,
            ..Frame::default()
        };
        let mut is_probing = false;
        for line in code.lines() {
            let words: Vec<&str> = line.split_whitespace().skip(1).collect();
            let amount = |operands: &str, register: &str| {
                u64::from_str_radix(operands.strip_prefix("$0x")?.strip_suffix(register)?, 16).ok()
            };
            match words[..] {
                ["push", _] => frame.bytes += 8,
                // A large frame is made by a loop that touches each page, down to this register.
                ["mov", "%rsp,%r11"] => is_probing = true,
                ["sub", operands] if is_probing && let Some(bytes) = amount(operands, ",%r11") => {
                    frame.bytes += bytes
                }
                ["sub", operands] if let Some(bytes) = amount(operands, ",%rsp") => {
                    frame.bytes += if std::mem::take(&mut is_probing) {
                        0
                    } else {
                        bytes
                    };
                }
                ["call" | "jmp", .., target] => {
                    let target = target.trim_matches(['<', '>']);
                    frame
                        .callees
                        .extend((target != name && !target.contains('+')).then_some(target));
                }
                _ => {}
            }
        }
        frames.insert(name, frame);
    }
    frames
}

fn depth(frames: &BTreeMap<&str, Frame<'_>>, name: &str, calls_left: usize) -> Result<u64> {
    ensure!(
        calls_left > 0,
        "{name} may call itself, so its stack has no bound"
    );
    let Some(frame) = frames.get(name) else {
        return Ok(0);
    };
    let mut deepest = 0;
    for callee in &frame.callees {
        deepest = deepest.max(depth(frames, callee, calls_left - 1)?);
    }
    Ok(frame.bytes + deepest)
}

/// For the function whose symbol has this part. Calls of the C library count as nothing.
pub fn deepest(listing: &str, part: &str) -> Result<u64> {
    let frames = frames(listing);
    let name = frames.keys().find(|name| name.contains(part));
    depth(
        &frames,
        name.with_context(|| format!("no function is named {part}"))?,
        frames.len(),
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn frames_add_up_along_the_deepest_call() {
        let listing = "0 <outer>:\n 0: push %rbx\n 1: sub $0x20,%rsp\n 2: call 9 <small>\n 3: call 9 <large>\n\n\
            9 <small>:\n 9: ret\n\n\
            a <large>:\n a: mov %rsp,%r11\n b: sub $0x5000,%r11\n c: sub $0x1000,%rsp\n d: sub $0x10,%rsp\n e: jmp a <large+0x3>";
        assert_eq!(super::deepest(listing, "outer").unwrap(), 48 + 8 + 0x5010);
    }
}
