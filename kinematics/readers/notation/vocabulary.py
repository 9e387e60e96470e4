"""The words that the reader knows in users' files, in many languages.

To teach it a word, add that to its table here. The spellings of units are in `measures`.
The patterns are matched against text that has been through `normalise`.
"""

import re
import unicodedata

LETTER = r"[^\W\d_]"
CHINESE = re.compile(r"[\u3040-\u9fff]")  # and Japanese: both are written without spaces
MAX_DIRECTION_LENGTH = 100  # of the text that is searched for a word of direction


def normalise(text: str) -> str:
    """Put text in lower case, with single spaces and one form of each look-alike sign."""
    text = text.replace("º", "°").replace("˚", "°").replace("⁻", "^-").replace("−", "-")
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def word_pattern(table: str) -> str:
    """Make a regular expression for any of a table's words, as whole words.

    Spaces part the words of a table. A star stands for further letters, and ~ for a gap or none.
    """

    def pattern(word: str) -> str:
        body = re.escape(normalise(word))
        body = body.replace(r"\*", f"{LETTER}*").replace(r"\~", r"[. _-]{0,2}")
        return body if CHINESE.search(word) else f"(?<!{LETTER}){body}(?!{LETTER})"

    longest_first = sorted(table.split(), key=len, reverse=True)
    return "|".join(map(pattern, longest_first))


def compile_words(table: str) -> re.Pattern[str]:
    """Compile the `word_pattern` of a table."""
    return re.compile(word_pattern(table))


# What a column holds.
SHAFT = re.compile(
    r"^angle_deg$|shaft|hand ?wheel|crank|welle|kurbel|handrad|вал|махов|主轴|"
    + word_pattern("arbre volant volante albero wał* hřídel* manivel* manovella")
)
ANGLE = re.compile(
    r"angle|angol|[aáâ]ngulo|winkel|угол|kąt|úhel|açı|角|[φθ]|\b(phi|theta|кут|cad)\b"
)
TIME = re.compile(r"time|zeit|temps|tiempo|время|czas|时间|時間|^t\b|\b(tempo|zaman|millis)\b")
# The whole header of a column that only numbers the rows.
COUNTER = re.compile(
    r"(?:(?:#|n[or°.]?|nr|num|number|lfd|i|id|idx|index|row|line|sample|seq|sequence|point|pt|frame"
    r"|step|scan|turn|member|item|sl?|п[/. ]?п|ном(?:ер)?|точк[аи]|замера?|punkt|messpunkt|lp"
    r"|序号|番号)(?:\W+|$)){0,3}|(?:reading|measurement) (?:no|nr|number|#)\W*|x \(sequence\)"
)
# Columns that stand beside the readings on a form, or in a table that Cyclogram wrote.
NOT_MEASURED = re.compile(r"expected|nominal|target|soll|^(difference|spread)_|^readings$")
POSITION = compile_words(
    "dial gauge gage indicator reading* lift stroke travel pos position* displacement height "
    "distance deflection swing value* probe x y z *hub *weg *uhr messwert* anzeige *höhe ход* "
    "индикатор* показани* перемещени* положени* подъ* высота отсч* course levée comparateur "
    "déplacement lecture carrera lectura comparador corsa alzata lettura comparatore skok wznios "
    "odczyt czujnik zdvih 位移 行程 读数 変位"
)
NOT_POSITION = compile_words(
    "force load torque temp temperature pressure speed velocity accel* voltage current efficiency "
    "humidity rpm spannung strom tension "
    "kraft *moment temperatur* druck drehzahl geschwindigkeit сила усилие момент "
    "температура давление скорость ускорение напряжение vitesse fuerza forza "
    "vel jerk ax ay az gyro* 速度 温度"
)
# No scale makes a position of these.
ACCELERATION = compile_words(
    "acc accx accy accz accel* accél* aceler* *beschleunigung ускорени* przyspieszeni* "
    "zrychlení ivme 加速度"
)
# What the rows of different gauges are told apart by.
SOURCE = compile_words(
    "head station spindle device sensor channel ch gauge gage machine part unit axis cam system "
    "section probe kopf stelle spindel gerät kanal maschine головк* датчик канал машин* станок "
    "tête capteur cabezal testa głowica hlava kafa 机头 通道 传感器"
)
# What counts the repeats of one measurement, or says that a row is one.
REPEAT = compile_words(
    "run pass trial turn rev revolution cycle repeat* repetition again *check* series try page "
    "continued lauf durchgang durchlauf versuch umdrehung wiederhol* kontroll* seite опыт проход "
    "оборот цикл повтор* контрол* essai tour ciclo giro"
)
# These may stand in the heading of a repeat or of a return pass, and name no other gauge.
FILLER = compile_words(
    "the a and now then of no nr way direction stroke turning going measurement first second third "
    "next st nd rd th messung erste* zweite* dritte* richtung ход замер перв* втор* трет* course"
)
# Remarks that only judge a reading.
APPRAISAL = compile_words("ok okay good fine io i.o gut норм* bon bien")
# The labels of rows that are worked out from the readings.
SUMMARY = compile_words(
    "average avg ave mean median max* min* sum total range span spread std* sd sigma deviation "
    "variance count rms p~p peak~to~peak mittel* durchschnitt summe spannweite standardabw* "
    "средн* макс* мин* сумма итого размах moyenne somme media promedio máx* mín* średnia průměr "
    "ortalama toplam 平均 最大 最小 合计 合計"
)
# The header of a column of signs.
SIGN = compile_words("sign polarity vorzeichen знак signe signo segno znak 符号 ± +/-")
# No gauge could be mistaken for these.
AMBIENT = compile_words("rpm drehzahl об/мин temp temperatur* температура humidity °c °f")
# The count of a dial's small hand.
REVOLUTIONS = compile_words(
    "rev revs revolution* turns small~hand umdr* umläufe kleiner~zeiger об обор* мал*~стрелк* "
    "tours vueltas giri obroty obr otáčky 圈"
)
# The two passes of a measurement: with the shaft turned forward, and then back.
FORWARD = compile_words(
    "there forward* fwd fw forth out up rising cw hin hinweg hinlauf vor vorw* vorlauf auf aufw* "
    "→ ↑ туда прям* вперед вперёд aller ida andata avanti tam 正行程 正向 往"
)
BACK = compile_words(
    "back backward* bwd bw return* reverse* rev down falling ccw zurück rück* her ab abw* обратн* "
    "← ↓ обр назад retour vuelta volta ritorno indietro powrót powrotem zpět 反行程 反向 復"
)

# Words of scale, by the part of a unit that they stand for. The smallest come first.
PARTS = {
    1e-4: "ten~thousandth* zehntausendstel десятитысячн*",
    1e-3: "thousandth* 1000th* tausendstel 1000stel тысячн* тыс тисячн* millième* millieme* "
    "milésim* milesim* millesim* tysięczn* tisícin* duizendste* binde 千分之一",
    1e-2: "hundredth* 100th* hundertstel 100stel сотк* соток сотых сотые сотая сотой соті сотих "
    "сот centième* centieme* centésim* centesim* setn* setek setki setin* honderdste* "
    "hundradel* yüzde 百分之一 丝 絲 忽米",
    1e-1: "tenth* 10th* zehntel 10tel десятк* десяток десятых десятые десятая dixième* dixieme* "
    "décima* décimo* decimi dziesiąt* desetin* tiende* onda 十分之一",
}
# The marks on a dial, when the file counts them and not millimetres.
DIVISIONS = compile_words(
    "div divs divis* graduation* increment* ticks counts count clicks digits skt skalenteil* "
    "teilstrich* strich* teilung skalenwert дел делен* поділ* działk* dílk* dílek tacche 格 分度值 "
    "目盛 ц.д"
)
# Text with one of these and a number may say how the readings are to be corrected.
CORRECTION = compile_words(
    "scale scaled factor ratio gain multipl* divide* offset sensitivity faktor maßstab übersetzung "
    "масштаб коэф* множител* умнож* échelle facteur escala"
)
# These may stand beside a unit without changing it.
HARMLESS = compile_words(
    "a an the of in per from at to and by unit* one abs absolute rel relative raw actual measured "
    "mean avg average net total left right top bottom front rear upper lower side ok good approx "
    "needle bar sinker eye guide rod block driver former path dog foot lever slide rocker cam "
    "follower linear angular vertical horizontal ch channel sensor lvdt laser ist gemessen links "
    "rechts oben unten nadel* platine* einheit* в от до на доли долях долей факт* изм* лев* прав* "
    "игл* платин* en de du d di del da em w v части części"
)

# The dead centres, and the side of one on which an angle lies. `angles` builds patterns of these.
TOP = "tdc t.d.c ot вмт pmh pms gmp hú 上止点 上死点"
BOTTOM = "bdc b.d.c ut нмт pmb pmi dmp dú 下止点 下死点"
BEFORE = "b before v vor до перед av avant antes antes~del prima prima~del przed před"
AFTER = "after n nach после ap après apres d después despues después~del dopo dopo~il po za"

# The keys of a time base, above the numbers. `layouts/instruments.py` reads their amounts.
INTERVAL = compile_words(
    "increment interval sampl*~interval sampl*~period dt delta~t xincr abtastintervall"
)
RATE = compile_words(
    "sampl*~rate sampl*~freq* scan~rate abtastrate частота~дискретизации частота~опроса"
)
START = compile_words("start t0")


def names_an_axis(text: str) -> bool:
    """Whether a text names what readings are taken along: the shaft, an angle or the time."""
    return any(words.search(normalise(text)) for words in (SHAFT, ANGLE, TIME))


def direction_of(words: str, anywhere: bool = False) -> int:
    """Give 1 for a word that means forward, -1 for back, and else 0.

    The word must be the whole text, unless it may stand `anywhere` in it.
    """
    if not words:
        return 0
    text = normalise(words[:MAX_DIRECTION_LENGTH]).rstrip(".:")
    find = re.Pattern.search if anywhere else re.Pattern.fullmatch
    return bool(find(FORWARD, text)) - bool(find(BACK, text))
