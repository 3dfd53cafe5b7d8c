//! Maps each stretch of macro-expanded text back to where it was written.

use crate::source::Span;
use std::ops::Range;

/// Of a token that a macro has given, or of a stretch between calls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Origin {
    pub written: Span,
    /// The outermost call that it comes from.
    pub call: Option<Span>,
    /// Whether `%` has joined it from parts, or it is a `macroid`, so that it appears nowhere in the source.
    pub is_made_up: bool,
}

impl Origin {
    pub fn plain(written: Span) -> Self {
        Self {
            written,
            call: None,
            is_made_up: false,
        }
    }

    /// The macro call, if this token comes from the macro's body and not from an argument.
    pub fn call_of_body(self) -> Option<Span> {
        self.call.filter(|call| !call.holds(self.written))
    }

    /// Of some of its bytes.
    fn part(self, bytes: Range<usize>) -> Self {
        if self.is_made_up {
            return self;
        }
        let whole = self.written.range();
        let [start, end] = [bytes.start, bytes.end].map(|at| whole.end.min(whole.start + at));
        Self {
            written: Span::new(self.written.file, start..end),
            ..self
        }
    }
}

/// Each origin with where its text begins, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Origins(Vec<(usize, Origin)>);

impl Origins {
    pub fn push(&mut self, start: usize, origin: Origin) {
        self.0.push((start, origin));
    }

    /// Those of a stretch, each cut to it, and with where it begins in the stretch.
    pub fn within(
        &self,
        stretch: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, Origin)> {
        let before = self.0.partition_point(|(start, _)| *start <= stretch.start);
        let end = self.0.partition_point(|(start, _)| *start < stretch.end);
        let touched = &self.0[before.saturating_sub(1)..end.max(before)];
        touched.iter().map(move |(start, origin)| {
            let from = stretch.start.max(*start);
            let part = origin.part(from - start..stretch.end - start);
            (from - stretch.start, part)
        })
    }

    /// The whole expansion of the call that produced the text at an offset. `length` is that of the expanded
    /// file.
    pub fn call_around(&self, place: usize, length: usize) -> Range<usize> {
        let (before, after) = self
            .0
            .split_at(self.0.partition_point(|(start, _)| *start <= place));
        let call = before.last().and_then(|(_, origin)| origin.call);
        let first = before
            .iter()
            .rev()
            .take_while(|(_, origin)| origin.call == call)
            .last();
        let next = after.iter().find(|(_, origin)| origin.call != call);
        first.map_or(place, |(start, _)| *start)..next.map_or(length, |(start, _)| *start)
    }

    /// Where text begins that was written outside all calls.
    pub fn start_of(&self, written: Span) -> Option<usize> {
        let mut outside = self.0.iter().filter(|(_, origin)| origin.call.is_none());
        let (start, origin) = outside.find(|(_, origin)| origin.written.holds(written))?;
        Some(start + (written.start - origin.written.start) as usize)
    }

    /// The origin of a stretch: that of its first token, extended over the following tokens that were written
    /// next to it.
    pub fn of(&self, stretch: Range<usize>) -> Option<Origin> {
        let mut parts = self.within(stretch).map(|(_, origin)| origin);
        let first = parts.next()?;
        let Some(last) = parts.next_back() else {
            return Some(first);
        };
        let end = match (first.call_of_body(), last.call_of_body()) {
            (None, Some(call)) => call,
            (Some(_), _) if first.call_of_body() != last.call_of_body() => first.written,
            _ => last.written,
        };
        let follows = end.file == first.written.file && end.end >= first.written.end;
        Some(Origin {
            written: if follows {
                first.written.to(end)
            } else {
                first.written
            },
            ..first
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_is_placed_where_it_begins() {
        let call = Span::new(0, 10..20);
        let in_body = |bytes| Origin {
            call: Some(call),
            ..Origin::plain(Span::new(1, bytes))
        };
        let mut origins = Origins::default();
        origins.push(0, Origin::plain(Span::new(0, 0..10)));
        origins.push(10, in_body(50..54));
        origins.push(15, in_body(55..56));
        origins.push(16, Origin::plain(Span::new(0, 20..30)));
        let place = |stretch| origins.of(stretch).unwrap().written;
        assert_eq!(place(2..4), Span::new(0, 2..4));
        assert_eq!(place(10..16), Span::new(1, 50..56));
        assert_eq!(place(2..16), Span::new(0, 2..20));
        assert_eq!(place(10..18), Span::new(1, 50..54));
        assert_eq!(place(18..18), Span::new(0, 22..22));
    }
}
