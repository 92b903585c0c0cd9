"""The months in English, Sinhala and Tamil, with the usual short forms and other spellings."""

from feedin.grids.grid import normalised

_SPELLINGS = (
    "january jan ජනවාරි ජන ஜனவரி சனவரி ஜன",
    "february feb febr පෙබරවාරි පෙබ பிப்ரவரி பெப்ரவரி பெப்ருவரி பெப்பிரவரி பிப் பெப்",
    "march mar මාර්තු මාර් மார்ச் மார்ச்சு மார்",
    "april apr අප්රේල් අප්රියෙල් අප්රේ ஏப்ரல் ஏப்பிரல் ஏப்ரில் ஏப்",
    "may මැයි மே",
    "june jun ජූනි ජුනි ஜூன் ஜுன் யூன் சூன்",
    "july jul ජූලි ජුලි ஜூலை ஜுலை யூலை சூலை",
    "august aug අගෝස්තු අගෝ ஆகஸ்ட் ஓகஸ்ட் ஆகஸ்டு ஆகத்து ஓகத்து ஆக",
    "september sep sept සැප්තැම්බර් සැප් செப்டம்பர் செப்டெம்பர் செப்ரெம்பர் செத்தெம்பர் செப்",
    "october oct ඔක්තෝබර් ඔක්තෝම්බර් ඔක් அக்டோபர் ஒக்டோபர் ஒக்ரோபர் ஒத்தோபர் அக்",
    "november nov නොවැම්බර් නොවැ நவம்பர் நவெம்பர் நவ",
    "december dec දෙසැම්බර් දෙසැ டிசம்பர் டிசெம்பர் திசெம்பர் திசம்பர் டிச",
)
# Each spelling, with its month's number from 1 to 12.
MONTHS = {
    normalised(spelling): number
    for number, spellings in enumerate(_SPELLINGS, start=1)
    for spelling in spellings.split()
}
# A word in any of the three scripts. Python does not count their vowel signs as letters.
WORD = r"[a-z]+|[\u0b80-\u0bff\u0d80-\u0dff]+"
