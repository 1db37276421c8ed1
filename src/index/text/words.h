#pragma once

#include <string_view>

#include "base/function_ref.h"

/// Ways to cut text into words. Each visits parts of the text, in order.
namespace hedgerow::index {

using VisitWord = FunctionRef<void(std::string_view)>;

/// At the word boundaries of Unicode's annex 29, so "don't", "3.14" and "a_b" stay whole, and "a-b" and "a/b" do not.
/// Each ideograph, hiragana and emoji is a word.
void SplitWords(std::string_view text, VisitWord visit);
/// As SplitWords(), but Chinese, Japanese and Korean become each pair of neighbouring characters.
void SplitWordsAndBigrams(std::string_view text, VisitWord visit);
/// At all but letters.
void SplitLetters(std::string_view text, VisitWord visit);
void SplitAtSpaces(std::string_view text, VisitWord visit);
void SplitNowhere(std::string_view text, VisitWord visit);

}  // namespace hedgerow::index
