package sample

// vocabulary is what the records of one language are made from. In a pattern,
// {T} and {t} stand for a topic with and without a capital, and {of} for its genitive.
type vocabulary struct {
	// language and country are MARC codes.
	language, country string
	isbnPrefix        string
	topics            []topic

	bookTitles, subtitles, serialTitles, seriesTitles, subseries []string
	forenames, surnames, townStarts, townEnds, publishers        []string
	bindings, frequencies, notes                                 []string

	// inTown joins a title and a town.
	inTown                                    string
	caption, pages, illustrations, authorRole string
	text, unmediated, volume                  string
	mergerNote, sampleNote                    string
}

type topic struct{ name, genitive string }

var vocabularies = map[string]*vocabulary{"en": &english, "cs": &czech, "uk": &ukrainian}

var english = vocabulary{
	language: "eng", country: "enk", isbnPrefix: "9780",
	topics: topics(`forestry beekeeping archaeology mining glassmaking folklore astronomy cartography
		hydrology printing architecture agriculture geology photography education medicine
		linguistics ornithology navigation brewing horticulture weaving statistics meteorology`),
	bookTitles: []string{"A history of {t}", "An introduction to {t}", "Principles of {t}", "{T} in practice",
		"The language of {t}", "{T} and society", "Essays on {t}", "The future of {t}", "Pioneers of {t}",
		"{T} for beginners", "A century of {t}", "Women in {t}", "The craft of {t}", "Rethinking {t}"},
	subtitles: []string{"a practical guide", "sources and methods", "selected papers", "an illustrated survey",
		"from the Middle Ages to the present", "a handbook for students", "conference proceedings"},
	serialTitles: []string{"Journal of {t}", "{T} quarterly", "{T} today", "Annals of {t}", "{T} bulletin",
		"Review of {t}", "{T} news", "Yearbook of {t}", "Advances in {t}", "{T} letters"},
	seriesTitles: []string{"Studies in {t}", "Occasional papers in {t}", "Library of {t}", "Monographs on {t}", "Classics of {t}"},
	subseries:    []string{"Sources", "Handbooks", "Research reports", "Lectures"},
	forenames:    words("Alice Edmund Harriet Owen Priya Tobias Miriam Callum Nadia Hugh Imogen Felix Rosa Idris Clara Neil"),
	surnames: words(`Ashdown Birkett Calloway Denholm Ellery Fairbank Garrow Hallam Inchley Jessop Kerridge
		Lockyer Marwood Norrish Oakeshott Pendle Quarrie Redfern Selwyn Thackray Upfold Varley Winslade Yelland`),
	townStarts: words("Alder Brack Cold Dun Elver Fen Gorse Hazel Ivy Kestrel Lark Marl Nether Otter Pen Rush Sedge Thorn Wren Yarrow"),
	townEnds:   words("mouth wick bridge haven minster combe stead field gate mere thorpe bourne"),
	publishers: []string{"Lantern Press", "Quillon Books", "Harrow & Finch", "Millrace Publishing", "Tern Editions", "Old Quay Press"},
	bindings:   []string{"hardback", "paperback"}, frequencies: []string{"Quarterly", "Monthly", "Annual"},
	notes: []string{"Includes bibliographical references and index.", "Maps on lining papers.",
		"Based on lectures given to the local history society.", "Summaries in French and German."},
	inTown: "%s in %s", caption: "no.", pages: "pages", illustrations: "illustrations", authorRole: "author",
	text: "text", unmediated: "unmediated", volume: "volume",
	mergerNote: "Merged with: %s, to form: %s.",
	sampleNote: "Sample record: the publication, its people and its numbers are invented.",
}

var czech = vocabulary{
	language: "cze", country: "xr ", isbnPrefix: "97880",
	topics: topics(`lesnictví včelařství archeologie hornictví sklářství národopis/národopisu astronomie kartografie
		rybníkářství knihtisk/knihtisku architektura/architektury zemědělství geologie fotografie školství lékařství
		jazykověda/jazykovědy ornitologie plavba/plavby pivovarnictví zahradnictví tkalcovství statistika/statistiky meteorologie`),
	bookTitles: []string{"Dějiny {of}", "Úvod do {of}", "Základy {of}", "{T} v praxi", "Slovník {of}", "{T} a společnost",
		"Kapitoly z dějin {of}", "Budoucnost {of}", "Průkopníci {of}", "{T} pro začátečníky", "Sto let {of}", "Proměny {of}"},
	subtitles: []string{"praktická příručka", "prameny a metody", "výbor z díla", "obrazový průvodce",
		"od středověku po současnost", "učebnice pro vysoké školy", "sborník z konference"},
	serialTitles: []string{"Zpravodaj {of}", "{T} dnes", "Ročenka {of}", "Listy {of}", "Věstník {of}",
		"Obzor {of}", "Revue {of}", "{T} a život", "Rozhledy {of}", "Svět {of}"},
	seriesTitles: []string{"Knižnice {of}", "Studie z {of}", "Prameny k dějinám {of}", "Klasikové {of}", "Malá edice {of}"},
	subseries:    []string{"Dokumenty", "Příručky", "Výzkumné zprávy", "Přednášky"},
	forenames:    words("Bohumil Cyril Dalibor Evžen Hynek Ivo Jáchym Kamil Lubor Matouš Oldřich Přemysl Radim Šimon Vojtěch Zbyněk"),
	surnames: words(`Bartoň Cihlář Doležel Fořt Hrubeš Chalupa Jeřábek Kubát Lísal Mlejnek Nejedlo Ondráček
		Pešek Rybář Řezáč Skřivan Šindelář Tesař Uhlíř Vávra Zelinka Žďárský Kopřiva Holub`),
	townStarts: words("Březo Dubo Habro Javoro Jedlo Kalino Klokočo Lipo Modříno Olšo Osiko Smrko Šípko Tiso Topolo Trnko Vrbo Vřeso Jeřabo Hloho"),
	townEnds:   words("hrad vany lhoty brody hory mosty vsko polí luhy dvory tín slav"),
	publishers: []string{"Nakladatelství Lucerna", "Brk a kalamář", "Vydavatelství Náhon", "Tiskárna U Jezu", "Rybák", "Starý přívoz"},
	bindings:   []string{"vázáno", "brožováno"}, frequencies: []string{"4x ročně", "12x ročně", "1x ročně"},
	notes: []string{"Obsahuje bibliografii a rejstřík.", "Mapy na předsádkách.",
		"Vydáno ve spolupráci s muzejním spolkem.", "Anglické a německé resumé."},
	inTown: "%s města %s", caption: "svazek", pages: "stran", illustrations: "ilustrace", authorRole: "autor",
	text: "text", unmediated: "bez média", volume: "svazek",
	mergerNote: "Sloučením s: %s; vznikl: %s",
	sampleNote: "Ukázkový záznam: publikace, osoby i čísla jsou smyšlené.",
}

var ukrainian = vocabulary{
	language: "ukr", country: "un ", isbnPrefix: "978966",
	topics: topics(`лісівництво/лісівництва бджільництво/бджільництва археологія/археології гірництво/гірництва
		гончарство/гончарства етнографія/етнографії астрономія/астрономії картографія/картографії гідрологія/гідрології
		друкарство/друкарства архітектура/архітектури землеробство/землеробства геологія/геології фотографія/фотографії
		освіта/освіти медицина/медицини мовознавство/мовознавства орнітологія/орнітології судноплавство/судноплавства
		виноградарство/виноградарства садівництво/садівництва ткацтво/ткацтва статистика/статистики метеорологія/метеорології`),
	bookTitles: []string{"Історія {of}", "Вступ до {of}", "Основи {of}", "{T} на практиці", "Словник {of}", "{T} і суспільство",
		"Нариси з історії {of}", "Майбутнє {of}", "Подвижники {of}", "{T} для початківців", "Сто років {of}", "Шляхи {of}"},
	subtitles: []string{"практичний посібник", "джерела та методи", "вибрані праці", "ілюстрований огляд",
		"від середньовіччя до сьогодення", "підручник для студентів", "матеріали конференції"},
	serialTitles: []string{"Вісник {of}", "{T} сьогодні", "Щорічник {of}", "Питання {of}", "Бюлетень {of}",
		"Обрії {of}", "Часопис {of}", "{T} і життя", "Новини {of}", "Світ {of}"},
	seriesTitles: []string{"Бібліотека {of}", "Студії з {of}", "Джерела з історії {of}", "Класики {of}", "Скарбниця {of}"},
	subseries:    []string{"Документи", "Посібники", "Наукові звіти", "Лекції"},
	forenames:    words("Богдан Василь Гнат Данило Євген Зиновій Ігор Кирило Левко Мирон Назар Остап Роман Северин Тарас Ярема"),
	surnames: words(`Бондарук Вербенко Гайдук Дорошук Жайворон Заболотний Іваничук Калиняк Лозовий Мельничук Нагірний Осадчук
		Пасічник Рибачук Стельмащук Терещук Улянич Федорак Хмелюк Цимбалюк Чабанюк Шелестюк Щербань Яворенко`),
	townStarts: words("Вербо Ясено Калино Дубо Липо Тополе Терно Кленово Явірно Вишне Сосно Грабо Лозо Хмеле Жито Ковило Рутво Маково Ліщино Озеро"),
	townEnds:   words("град піль брід водськ гірськ лісся дар слав пілля річчя яр луки"),
	publishers: []string{"Ліхтар", "Перо і каламар", "Видавництво Млин", "Стара пристань", "Крячок", "Друкарня над ставом"},
	bindings:   []string{"в оправі", "в обкладинці"}, frequencies: []string{"Щоквартально", "Щомісяця", "Щорічно"},
	notes: []string{"Містить бібліографію та покажчик.", "Карти на форзацах.",
		"Видано спільно з краєзнавчим товариством.", "Резюме англійською та німецькою мовами."},
	inTown: "%s міста %s", caption: "вип.", pages: "сторінок", illustrations: "ілюстрації", authorRole: "автор",
	text: "текст", unmediated: "без посередника", volume: "том",
	mergerNote: "Об’єднано з: %s; утворено: %s",
	sampleNote: "Зразковий запис: видання, особи та номери вигадано.",
}
