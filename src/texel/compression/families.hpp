// One block of each family of compressed formats. Its texels are in rows, in the format's `decoded` format.
#pragma once

#include <cstddef>
#include <cstdint>

#include "texel/format.hpp"

namespace refgl::texel {

void decode_astc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels);

void decode_bptc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels);
void encode_bptc_block(const FormatInfo& format, const std::byte* texels, std::uint8_t* block);

void decode_etc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels);

void decode_rgtc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels);
void encode_rgtc_block(const FormatInfo& format, const std::byte* texels, std::uint8_t* block);

}  // namespace refgl::texel
